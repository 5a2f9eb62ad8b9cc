# Watching R's generators. Each is replaced inside its own package, so it is seen however it is
# reached: by name, as stats::rexp, through do.call, or from another package.

LONGEST_LABEL <- 60
UNIFORM_RANGE <- 2^24 # an integer from a range this wide is a uniform by another name
MERSENNE_TWISTER <- c(10403L, 624L) # R's default kinds, with the state due for a refill
KINDS <- c(
  rexp = "exponential", rnorm = "normal", rgamma = "gamma", rchisq = "chisquare",
  rbinom = "binomial", rmultinom = "multinomial", rpois = "poisson", rbeta = "beta",
  rcauchy = "standard_cauchy", rf = "f", rgeom = "geometric", rhyper = "hypergeometric",
  rlnorm = "lognormal", rlogis = "logistic", rnbinom = "negative_binomial", rt = "standard_t",
  rweibull = "weibull", mvrnorm = "multivariate_normal", rmvnorm = "multivariate_normal",
  rmvn = "multivariate_normal", rbern = "binomial", rbernoulli = "binomial", rcat = "choice"
)
# These only call runif, rnorm or sample, and are seen as that.
OTHER_NAMES <- c("rand", "randn", "randi", "rdunif")

consumed <- proposed <- 0
steps <- 0 # less `consumed`, so that a single draw has only that to count
ignoring_seeds <- TRUE
seed_is_ours <- FALSE
seeded <- ""
in_use <- "runif"
compiled <- character()
watched_packages <- c("base", "stats", "utils", "methods", "graphics", "grDevices", "datasets")
other_stream <- perturbed <- spared_functions <- library_calls <- forbidden <- NULL

# The originals. Formulas, and generators that call other generators, look names up here.
unwatched <- new.env(parent = asNamespace("stats"))
unwatched[["::"]] <- function(package, name) {
  name <- as.character(substitute(name))
  original <- unwatched[[name]]
  if (is.null(original)) getExportedValue(as.character(substitute(package)), name) else original
}

use_stream <- function(state) assign(".Random.seed", state, envir = globalenv())
current_stream <- function() globalenv()$.Random.seed

start_watching <- function(words, other_words = words, perturb = NULL, record = FALSE,
                           ignore_seeds = TRUE, gives_seed = FALSE,
                           spared = NULL, steering = NULL, interval = NULL) {
  use_stream(c(MERSENNE_TWISTER, words))
  other_stream <<- c(MERSENNE_TWISTER, other_words)
  consumed <<- proposed <<- steps <<- 0
  perturbed <<- perturb
  spared_functions <<- spared
  own_interval <<- if (length(interval) > 0) interval
  start_uniforms(record, steering)
  ignoring_seeds <<- ignore_seeds
  seed_is_ours <<- gives_seed
  seeded <<- ""
  library_calls <<- list()
  forbidden <<- character()
}

observations <- function() {
  c(
    uniforms_seen(),
    list(library = library_calls, forbidden = forbidden, seeded = seeded, steps = steps + consumed)
  )
}

replace_in <- function(package, name, value) {
  attached <- paste0("package:", package)
  for (home in c(asNamespace(package), if (attached %in% search()) as.environment(attached))) {
    unlockBinding(name, home)
    assign(name, value, envir = home)
    lockBinding(name, home)
  }
}

# Returns whether the value is to be swapped for another.
note_draw <- function(value, kind, name, call) {
  consumed <<- consumed + length(value)
  steps <<- steps + 1 - length(value)
  if (is.null(library_calls[[kind]]) && kind != "uniform") {
    library_calls[[kind]] <<- label_of(call, name)
    in_use <<- union(in_use, name)
  }
  on_tape || length(perturbed) > 0 && any(kind == perturbed) && !is_inside(spared_functions)
}

is_inside <- function(functions) {
  named <- function(call) is.name(call[[1]]) && as.character(call[[1]]) %in% functions
  length(functions) > 0 && any(vapply(sys.calls(), named, NA))
}

swapped <- function(drawn, steered, again) {
  if (on_tape) steered_or(drawn, steered) else from_other_stream(again)
}

label_of <- function(call, name) {
  call[[1]] <- as.name(name)
  attributes(call) <- NULL
  label <- deparse(call, width.cutoff = 500, nlines = 1)
  made_up <- grepl("= [.][a-z]|(X|dots)[[]{2}", label) # by the driver, or by sapply
  if (made_up || nchar(label) > LONGEST_LABEL) paste0(name, "(...)") else label
}

from_other_stream <- function(draw) {
  main <- current_stream()
  on.exit({
    other_stream <<- current_stream()
    use_stream(main)
  })
  use_stream(other_stream)
  draw
}

sample_kind <- function(value, from, replace, prob) {
  population <- if (length(from) == 1 && is.numeric(from)) from else length(from)
  if (!is.null(prob) && any(prob != prob[1])) {
    "choice"
  } else if (population >= UNIFORM_RANGE) {
    "uniform"
  } else if (replace || length(value) == 1) {
    "integers"
  } else if (length(value) == population) {
    "shuffle"
  } else {
    "choice"
  }
}

# A fair coin is a uniform index, and independent standard normals are normals in any shape.
coin_kind <- function(size, prob) {
  if (length(prob) == 1 && isTRUE(prob == 0.5 && all(size == 1))) "integers" else "binomial"
}

normals_kind <- function(mean, cov) {
  standard <- isTRUE(all(mean == 0) && all(as.matrix(cov) == diag(length(mean))))
  if (standard || length(mean) == 1) "normal" else "multivariate_normal"
}

KINDS_BY_ARGUMENTS <- list(
  "stats::rbinom" = as.call(list(coin_kind, quote(size), quote(prob))),
  "MASS::mvrnorm" = as.call(list(normals_kind, quote(mu), quote(Sigma))),
  "mvtnorm::rmvnorm" = as.call(list(normals_kind, quote(mean), quote(sigma)))
)

# `kind` is a string, or an expression over the generator's arguments and `.value`.
watch_generator <- function(package, name, kind, originals) {
  original <- asNamespace(package)[[name]]
  environment(original) <- originals
  originals[[name]] <- original
  # Passing a default on would hide that it was missing, which rgamma(scale = ) depends on.
  asks_missing <- is.character(kind) && "missing" %in% all.names(body(original))
  parameters <- if (asks_missing) alist(... = ) else formals(original)
  passed <- lapply(names(parameters), as.name)
  names(passed) <- replace(names(parameters), names(parameters) == "...", "")
  draw <- as.call(c(as.name(name), passed))
  steerable <- package %in% c("base", "stats") && name %in% names(STEERED)
  steered <- if (steerable) as.call(c(STEERED[[name]], quote(.value), passed))
  body <- substitute({
    .value <- draw
    if (.note_draw(.value, kind, name, sys.call())) .swapped(.value, steered, draw) else .value
  }, list(draw = draw, kind = kind, name = name, steered = steered))
  replace_in(package, name, as.function(c(parameters, body), envir = originals))
}

watch_generators <- function(package, names, originals) {
  for (name in names) {
    kind <- KINDS_BY_ARGUMENTS[[paste0(package, "::", name)]]
    if (is.null(kind)) kind <- if (name %in% names(KINDS)) KINDS[[name]] else name
    watch_generator(package, name, kind, originals)
  }
}

# By custom a generator's name starts with r, and its first parameter is n.
watch_package <- function(package, ...) {
  if (package %in% watched_packages) {
    return()
  }
  watched_packages <<- c(watched_packages, package)
  namespace <- asNamespace(package)
  is_generator <- function(name) {
    f <- namespace[[name]]
    is.function(f) && identical(names(formals(f))[1], "n")
  }
  named <- grep("^(r.|mvrnorm$)", getNamespaceExports(package), value = TRUE)
  named <- setdiff(named, OTHER_NAMES)
  originals <- list2env(as.list(unwatched, all.names = TRUE), parent = namespace)
  watch_generators(package, Filter(is_generator, named), originals)
}

is_from_clock <- function(expression, seed) {
  any(c("Sys.time", "proc.time", "Sys.getpid") %in% all.names(expression)) ||
    isTRUE(abs(as.numeric(seed[1]) - as.numeric(Sys.time())) < 60)
}

real_set_seed <- set.seed

# A seed from the clock or from the generator asks for fresh numbers, which come anyway.
watched_set_seed <- function(seed, ...) {
  expression <- substitute(seed)
  before <- consumed
  fresh <- is.null(seed) || consumed > before || is_from_clock(expression, seed)
  if (ignoring_seeds || fresh) {
    return(invisible())
  }
  if (seeded == "" && (is.numeric(expression) || !seed_is_ours)) {
    seeded <<- sprintf("set.seed(%s)", format(seed[1], scientific = FALSE))
  }
  leave_tape()
  real_set_seed(seed, ...)
}

# What a library function uses on its own account is not the student's choice.
note_forbidden <- function(name, call, caller) {
  inner <- identical(call[[1]], as.name(name)) && !identical(topenv(caller), globalenv())
  if (!inner && !any(name == forbidden)) forbidden <<- c(forbidden, name)
}

watch_forbidden <- function(name, packages) {
  function_name <- sub(".*::", "", name)
  for (package in packages) {
    f <- if (package == "base" || function_name %in% getNamespaceExports(package)) {
      asNamespace(package)[[function_name]]
    }
    if (!is.function(f)) next
    if (is.null(unwatched[[function_name]])) unwatched[[function_name]] <- f
    note <- as.call(list(note_forbidden, function_name, quote(sys.call()), quote(parent.frame())))
    if (is.primitive(f)) {
      body <- call("{", note, as.call(list(f, quote(...))))
      stand_ins[[function_name]] <- as.function(c(alist(... = ), body), envir = baseenv())
    } else {
      body(f) <- call("{", note, body(f))
      replace_in(package, function_name, f)
    }
  }
}

# R's own compiler passes over small functions that are not global, so it is asked outright.
compile_watchers <- function() {
  for (name in intersect(setdiff(in_use, compiled), names(unwatched))) {
    package <- if (startsWith(name, "sample")) "base" else "stats"
    replace_in(package, name, compiler::cmpfun(asNamespace(package)[[name]]))
    if (name != "runif") unwatched$.note_draw <- compiler::cmpfun(unwatched$.note_draw)
  }
  compiled <<- in_use
}

install_watchers <- function() {
  unwatched$runif <- stats::runif
  unwatched$.note_draw <- note_draw
  unwatched$.swapped <- swapped
  replace_in("stats", "runif", watched_runif)
  replace_in("base", "set.seed", watched_set_seed)
  in_stats <- c(names(KINDS), "rsignrank", "rwilcox", "rWishart", "r2dtable")
  watch_generators("stats", intersect(in_stats, getNamespaceExports("stats")), unwatched)
  for (name in c("sample", "sample.int")) {
    from <- if (name == "sample") quote(x) else quote(n)
    kind <- as.call(list(sample_kind, quote(.value), from, quote(replace), quote(prob)))
    watch_generator("base", name, kind, unwatched)
  }
}
