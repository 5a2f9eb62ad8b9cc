# Loading the parts of a submission that its sampler needs, and saying where they fail.

# R attaches these by default. Here they wait until needed: methods alone doubles the start-up.
USUAL_PACKAGES <- c("grDevices", "graphics", "datasets", "methods")
MOST_FRAMES <- 200 # endless recursion leaves thousands

is_known <- function(names) vapply(names, exists, NA, envir = globalenv(), USE.NAMES = FALSE)

exports_of <- function(package) {
  tryCatch(
    readRDS(system.file("Meta", "nsInfo.rds", package = package))$exports,
    error = function(e) NULL
  )
}

# Attach the packages that supply `names`, and report the names that nothing supplies.
prepare <- function(names, libraries, packages, shows, sourced, own) {
  own_functions <<- own
  silence(shows)
  skip_sourcing(sourced)
  for (package in packages) setHook(packageEvent(package, "onLoad"), watch_package)
  present <- Filter(is_installed, libraries)
  if (any(TIDY_PACKAGES %in% setdiff(packages, present))) install_tidy_verbs(packages)
  for (package in present) {
    if (any(setdiff(names, shows) %in% exports_of(package))) attach_quietly(package)
  }
  for (package in c(USUAL_PACKAGES, present)) {
    if (!all(is_known(setdiff(names, "%>%")))) attach_quietly(package)
  }
  if (!is_known("%>%")) stand_ins[["%>%"]] <- pipe_into
  absent <- packages[!vapply(packages, is_installed, NA)]
  list(unknown = names[!is_known(names)], absent = absent)
}

forbid <- function(names) {
  for (name in names) watch_forbidden(name, intersect(watched_packages, loadedNamespaces()))
  list()
}

# Each statement is parsed as a file of its own, named by its number.
parse_statement <- function(id, text) {
  file <- srcfilecopy(paste0("statement-", id), text)
  rewrite_display(parse(text = text, srcfile = file, keep.source = TRUE, encoding = "UTF-8"), id)
}

# Statement and line of each call in progress that the submission made.
places <- function() {
  references <- lapply(utils::tail(sys.calls(), MOST_FRAMES), attr, "srcref")
  unlist(lapply(references, function(reference) {
    file <- attr(reference, "srcfile")$filename
    if (!is.null(file)) paste0(file, ":", reference[[1]])
  }))
}

# The value of `work`, or else list(failure = ...).
attempt <- function(work) {
  where <- NULL
  tryCatch(
    withCallingHandlers(work, error = function(e) where <<- places()),
    error = function(e) {
      call <- conditionCall(e)
      list(failure = list(
        kind = if (inherits(e, "shape_error")) "shape" else "error",
        message = enc2utf8(paste(conditionMessage(e), collapse = " ")),
        call = if (is.call(call)) deparse(call, width.cutoff = 200, nlines = 1),
        package = if (inherits(e, "packageNotFoundError")) e$package,
        places = where
      ))
    }
  )
}

# A statement that fails costs nothing until the sampler turns out to need what it sets.
run_statements <- function(ids, texts, words) {
  start_watching(words)
  outcomes <- Map(function(id, text) {
    attempt({
      eval(parse_statement(id, text), globalenv())
      NULL
    })$failure
  }, ids, texts)
  list(failures = unname(outcomes))
}

# The function is kept here, out of reach of rm().
sampler <- NULL

take_function <- function(name) {
  sampler <<- get0(name, globalenv(), mode = "function", inherits = FALSE)
  if (is.null(sampler)) {
    return(list())
  }
  parameters <- as.list(formals(args(sampler)))
  list(
    parameters = as.character(names(parameters)),
    defaults = as.character(lapply(parameters, function(default) deparse(default)[1]))
  )
}
