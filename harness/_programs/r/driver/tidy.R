# The few verbs of the tidyverse with which homework builds a sample, for when it is absent.

TIDY_PACKAGES <- c("tidyverse", "dplyr", "tidyr", "tibble", "purrr")

# Each new column can read those before it.
with_columns <- function(data, expressions, caller) {
  columns <- as.list(data)
  labels <- if (is.null(names(expressions))) character(length(expressions)) else names(expressions)
  for (i in seq_along(expressions)) {
    rows <- max(0, lengths(columns))
    scope <- list2env(list(n = function() rows), parent = caller)
    if ("n" %in% all.vars(expressions[[i]])) scope <- caller
    label <- if (nzchar(labels[i])) labels[i] else deparse(expressions[[i]])[1]
    columns[[label]] <- eval(expressions[[i]], columns, scope)
  }
  rows <- max(0, lengths(columns))
  list2DF(lapply(columns, function(x) if (length(x) == 1) rep(x, rows) else x))
}

as_mapper <- function(f) {
  if (!inherits(f, "formula")) {
    return(f)
  }
  function(.x, .y = NULL) eval(f[[2]], list(. = .x, .x = .x, .y = .y), environment(f))
}

install_tidy_verbs <- function(packages) {
  mapper <- function(finish) function(.x, .f, ...) finish(lapply(.x, as_mapper(.f), ...))
  verbs <- list(
    tibble = function(...) with_columns(list(), eval(substitute(alist(...))), parent.frame()),
    as_tibble = as.data.frame,
    mutate = function(.data, ...) with_columns(.data, eval(substitute(alist(...))), parent.frame()),
    filter = function(.data, ...) {
      tests <- lapply(eval(substitute(alist(...))), eval, .data, parent.frame())
      .data[which(Reduce(`&`, tests)), , drop = FALSE]
    },
    select = function(.data, ...) eval.parent(substitute(subset(.data, select = c(...)))),
    pull = function(.data, var) eval.parent(substitute(subset(.data, select = var)))[[1]],
    bind_rows = function(...) do.call(rbind, if (is.data.frame(..1)) list(...) else c(...)),
    if_else = ifelse,
    between = function(x, left, right) x >= left & x <= right,
    case_when = function(...) {
      sides <- function(f) lapply(as.list(f)[2:3], eval, environment(f))
      cases <- lapply(list(...), sides)
      rows <- max(unlist(lapply(cases, lengths)))
      choose <- function(case, rest) ifelse(rep_len(case[[1]], rows), case[[2]], rest)
      Reduce(choose, cases, NA, right = TRUE)
    },
    map = mapper(identity),
    map_dbl = mapper(unlist), map_int = mapper(unlist), map_lgl = mapper(unlist),
    enframe = function(x, name = "name", value = "value") {
      structure(data.frame(seq_along(x), unname(x)), names = c(name, value))
    }
  )
  list2env(verbs, stand_ins)
  for (package in Filter(Negate(is_installed), intersect(TIDY_PACKAGES, packages))) {
    for (verb in names(verbs)) stand_in_as(paste0(package, "::", verb), verbs[[verb]])
  }
}
