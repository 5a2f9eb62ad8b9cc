# Code that only shows something. It is rewritten so that its failure costs nothing, and so that
# the values handed to it can be seen: hist(x) becomes hist(.seen(.at3.1, x)).

PLOTS_DATA <- paste0(
  "^(plot|hist|truehist|lines|points|rug|(bar|box|mat|qq|ts[.]|q|gg)plot|pairs|stripchart|qqnorm|",
  "smoothScatter|scatterplot3d|plot3d|aes|geom_.*|stat_.*|kable|View)$"
)
SUMMARIES <- c(
  "mean", "var", "sd", "median", "quantile", "summary", "table", "density", "ecdf", "cov", "cor",
  "colMeans", "rowMeans", "acf", "head", "str", "ks.test", "shapiro.test", "chisq.test", "t.test",
  "write", "write.csv", "write.table"
)
PRINTS <- c("print", "cat", "message", "writeLines")
PASTES <- c("paste", "paste0", "sprintf")
SCATTERS <- c("plot", "points", "qplot", "smoothScatter", "aes")
LONGEST_STREAM <- 1e5
DATA_PARAMETERS <- c("", "x", "y", "data", "height", "sample")
QUOTES <- c("quote", "bquote", "expression", "substitute", "~")

display_names <- character() # those of the submission's calls that are never made
own_functions <- character() # its `density` or `grid` is no display
forced_names <- "<-" # an argument of such a call is worked out only if it mentions one of these
listener <- NULL
points_at <- new.env() # by name: the statement, the expression and the call that shows it

listen <- function(hear = NULL, points = ".seen") {
  listener <<- hear
  forced_names <<- c("<-", if (!is.null(hear)) points)
}

seen <- function(point, value) {
  if (is.null(listener)) value else listener(as.character(substitute(point)), value)
}

callee_of <- function(e) {
  head <- if (is.call(e)) e[[1]]
  if (is.call(head) && identical(head[[1]], quote(`::`))) head <- head[[3]]
  if (is.name(head)) as.character(head) else ""
}

# As ggplot(d) + geom_point() + whatever().
is_layered <- function(e) {
  is_part <- function(part) callee_of(part) %in% display_names || is_layered(part)
  callee_of(e) == "+" && length(e) == 3 && (is_part(e[[3]]) || is_part(e[[2]]))
}

# d %>% ggplot() is ggplot(d).
unpiped <- function(e) {
  step <- if (is.call(e[[3]])) e[[3]] else as.call(list(e[[3]]))
  shows <- callee_of(step) %in% c(display_names, SUMMARIES, PRINTS)
  if (shows && !"." %in% all.names(step)) as.call(append(as.list(step), list(e[[2]]), 1)) else e
}

data_positions <- function(e, by) {
  if (!by %in% c(SUMMARIES, PRINTS) && !grepl(PLOTS_DATA, by)) {
    return(NULL)
  }
  most <- if (by == "cat") Inf else if (by %in% c(SUMMARIES, PRINTS)) 1 else 2
  labels <- if (is.null(names(e))) character(length(e)) else names(e)
  holds_data <- function(i) {
    labels[i] %in% DATA_PARAMETERS && (is.call(e[[i]]) || is.name(e[[i]])) &&
      !as.character(e[i]) %in% c("", "...") &&
      !callee_of(e[[i]]) %in% c(QUOTES, PASTES, display_names)
  }
  utils::head(Filter(holds_data, seq_along(e)[-1]), most)
}

# Whether nothing uses the value of the part `i` of `e`. `bare` says so of `e` itself.
is_bare <- function(e, i, bare) {
  switch(callee_of(e),
    "{" = bare || i < length(e),
    "if" = bare && i > 2,
    "for" = ,
    "while" = ,
    "repeat" = i == length(e),
    FALSE
  )
}

rewrite_display <- function(statement, id) {
  of_interest <- setdiff(c(display_names, SUMMARIES, PRINTS), own_functions)
  count <- 0
  visit <- function(e, bare = FALSE, printed = FALSE) {
    callee <- callee_of(e)
    pasted <- printed && callee %in% PASTES
    if (callee %in% QUOTES || !(pasted || any(all.names(e) %in% of_interest))) {
      return(e)
    }
    if (callee == "%>%") callee <- callee_of(e <- unpiped(e))
    written <- e
    by <- if (pasted) "cat" else if (callee %in% of_interest) callee else ""
    for (i in seq_along(e)) {
      if (is.call(e[[i]])) e[[i]] <- visit(e[[i]], is_bare(e, i, bare), by %in% PRINTS)
    }
    previous <- NULL
    for (i in data_positions(written, by)) {
      point <- sprintf(".at%d.%d", id, count <<- count + 1)
      points_at[[point]] <- list(
        statement = id, expression = written[[i]], by = by, against = if (by %in% SCATTERS) previous
      )
      e <- with_point(e, i, point)
      previous <- point
    }
    if (is_layered(written)) {
      return(call(".layers", e[[2]], e[[3]]))
    }
    if (bare && nzchar(by)) call(".aside", e) else e
  }
  show <- function(name) {
    point <- sprintf(".at%d.%d", id, count <<- count + 1)
    points_at[[point]] <- list(statement = id, expression = as.name(name), by = "cat")
    call(".seen", as.name(point), as.name(name))
  }
  for (i in which(vapply(statement, is.call, NA))) {
    e <- visit(statement[[i]])
    is_loop <- callee_of(e) %in% c("for", "while", "repeat")
    statement[[i]] <- if (is_loop) with_tallies_shown(e, show) else e
  }
  statement
}

with_point <- function(e, i, point) {
  if (callee_of(e) == "table" && is.name(e[[i]]) && !nzchar(labels_of(e)[i])) {
    if (is.null(names(e))) names(e) <- character(length(e))
    names(e)[i] <- as.character(e[[i]]) # a table is labelled with the variable's name
  }
  e[[i]] <- call(".seen", as.name(point), e[[i]])
  e
}

shown_key <- function(point, pass) paste0("shown:", point, "#", pass)
point_of <- function(key) sub("^shown:(.*)#.*", "\\1", key)

# Keeps what each point shows at its first passes. Numbers that a loop shows one by one are joined,
# as its pass 0. `hear` gives the number of the pass if it kept the value as one, and otherwise 0.
new_ear <- function() {
  shown <- passes <- streams <- list()
  hear <- function(point, value) {
    passes[[point]] <<- pass <- sum(passes[[point]], 1)
    if (length(value) == 1 && is.numeric(value)) {
      kept <- pass <= LONGEST_STREAM && !points_at[[point]]$by %in% SUMMARIES
      if (kept) streams[[point]][pass] <<- value
    } else if (pass <= MOST_CALLS) {
      shown[[shown_key(point, pass)]] <<- value
      return(pass)
    }
    0
  }
  heard <- function() {
    c(shown, if (length(streams)) structure(streams, names = shown_key(names(streams), 0)))
  }
  list(hear = hear, heard = heard, passes = function(point) passes[[point]])
}

install_display <- function() {
  stand_ins$.seen <- seen
  stand_ins$.aside <- tolerate
  stand_ins$.layers <- do_nothing
}

# Nobody reads what a survey or a replay prints.
silence_printing <- function() {
  stand_ins$print <- function(x, ...) invisible(x)
  for (name in c("cat", "message", "writeLines", "str", "Sys.sleep", "flush.console")) {
    stand_ins[[name]] <- do_nothing
  }
}
