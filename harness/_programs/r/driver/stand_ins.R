# Harmless stand-ins for what homework does beside sampling: plotting, installing, asking, leaving.

stand_ins <- attach(NULL, name = "stand-ins")
qualified_stand_ins <- new.env()
real_file <- file
real_library <- library

# These are often called on the draws, just to look, and fail for n = 1 or in a confined folder.
ASIDES <- list(
  stats = c("density", "acf", "t.test", "ks.test", "chisq.test", "shapiro.test", "cor.test"),
  utils = c("write.csv", "write.table"),
  base = c("saveRDS", "save", "setwd")
)

is_forced <- function(expression) any(forced_names %in% all.names(expression))

# What was to be plotted is not even worked out, unless it assigns, as in plot(x <- runif(n)).
do_nothing <- function(...) {
  given <- substitute(list(...))
  if (is_forced(given)) {
    for (i in seq_len(...length())) if (is_forced(given[i + 1])) tolerate(...elt(i))
  }
  invisible()
}

forgiving <- function(package, name) {
  force(package)
  force(name)
  function(...) {
    call <- sys.call()
    call[[1]] <- call("::", as.name(package), as.name(name))
    caller <- parent.frame()
    invisible(tolerate(eval(call, caller)))
  }
}

# Scripts read a histogram's breaks and counts, so those are worked out if anyone asks.
quiet_hist <- function(x, breaks = "Sturges", ..., plot = TRUE) {
  if (!plot) {
    return(graphics::hist(x, breaks, ..., plot = FALSE))
  }
  if (is_forced(substitute(x))) tolerate(x)
  bars <- new.env()
  lapply(c("breaks", "counts", "density", "mids"), function(part) {
    delayedAssign(part, graphics::hist(x, breaks, plot = FALSE)[[part]], assign.env = bars)
  })
  invisible(bars)
}

# magrittr's pipe, for when that package is absent.
pipe_into <- function(lhs, rhs) {
  step <- substitute(rhs)
  if (!is.call(step) || identical(step[[1]], quote(`(`))) step <- as.call(list(step))
  parts <- as.list(step)
  placed <- identical(parts[[1]], quote(`{`)) || any(vapply(parts, identical, NA, quote(.)))
  if (!placed) step <- as.call(append(parts, quote(.), after = 1))
  eval(step, list(. = lhs), parent.frame())
}

is_installed <- function(package) length(find.package(package, quiet = TRUE)) > 0

attach_quietly <- function(package) {
  loaded <- try(silent = TRUE, suppressPackageStartupMessages(
    real_library(package, character.only = TRUE, warn.conflicts = FALSE, pos = "package:stats")
  ))
  if (inherits(loaded, "try-error")) {
    return(FALSE)
  }
  watch_package(package)
  TRUE
}

lenient_library <- function(package, ..., character.only = FALSE) {
  if (!character.only) package <- as.character(substitute(package))
  invisible(is_installed(package) && attach_quietly(package))
}

stand_in_for <- function(name) if (name == "hist") quiet_hist else do_nothing

# `names` are functions that only show something, some of them written as package::name.
silence <- function(names) {
  display_names <<- setdiff(c(display_names, sub(".*::", "", names)), own_functions)
  qualified <- grepl("::", names, fixed = TRUE)
  for (name in names[!qualified]) stand_ins[[name]] <- stand_in_for(name)
  for (name in names[qualified]) stand_in_as(name, stand_in_for(sub(".*::", "", name)))
}

# `qualified` is written package::name.
stand_in_as <- function(qualified, stand_in) {
  qualified_stand_ins[[qualified]] <- stand_in
  stand_ins[["::"]] <- function(package, name) {
    package <- as.character(substitute(package))
    name <- as.character(substitute(name))
    own <- qualified_stand_ins[[paste0(package, "::", name)]]
    if (is.null(own)) getExportedValue(package, name) else own
  }
}

# The helper files of a submission are loaded beforehand, and may not be on disk at all.
skip_sourcing <- function(file_names) {
  stand_ins$source <- function(file, local = FALSE, ...) {
    if (is.character(file) && tolower(sub(".*[/\\\\]", "", file)) %in% file_names) {
      return(invisible())
    }
    base::source(file, if (isTRUE(local)) parent.frame() else local, ...)
  }
}

# In place of %%, where an author's own generator is to give good numbers.
fresh_step <- function(x, m) if (isTRUE(m > 1000)) m * stats::runif(length(x)) else x %% m

install_stand_ins <- function() {
  options(warn = -1, keep.parse.data = FALSE, device = function(...) grDevices::pdf(NULL))
  options(mc.cores = 1) # what a forked R draws is neither seeded nor seen
  stand_ins$library <- stand_ins$require <- lenient_library
  for (package in names(ASIDES)) {
    for (name in ASIDES[[package]]) stand_ins[[name]] <- forgiving(package, name)
  }
  stand_ins$browser <- do_nothing
  stand_ins[["%random%"]] <- fresh_step
  # Given numbers, it is a density that the submission has yet to define.
  stand_ins$pdf <- function(file = NULL, ...) {
    if (is.numeric(file)) stop('could not find function "pdf"', call. = FALSE)
  }
  replace_in("utils", "install.packages", do_nothing)
  leave <- function(...) stop("quit() was called before any draws were returned", call. = FALSE)
  replace_in("base", "quit", leave)
  replace_in("base", "q", leave)
  # Requests arrive on standard input. To the submission it is empty.
  replace_in("base", "file", function(description = "", ...) {
    if (isTRUE(description %in% c("stdin", "/dev/stdin"))) description <- nullfile()
    real_file(description, ...)
  })
}
