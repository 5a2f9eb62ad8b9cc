# Code that only shows something. It is rewritten so that its failure costs nothing, and so that
# the values handed to it can be seen: hist(x) becomes hist(.seen(.at3.1, x)).

PLOTS_DATA <- paste0(
  "^(plot|hist|truehist|lines|points|rug|(bar|box|mat|qq|ts[.]|q|gg)plot|pairs|stripchart|qqnorm|",
  "smoothScatter|scatterplot3d|plot3d|aes|geom_.*|stat_.*|kable|View)$"
)
SUMMARIES <- c(
  "mean", "var", "sd", "median", "quantile", "summary", "table", "density", "ecdf", "cov", "cor",
  "colMeans", "rowMeans", "acf", "head", "str", "ks.test", "shapiro.test", "chisq.test", "t.test"
)
PRINTS <- c("print", "cat", "message", "writeLines")
DATA_PARAMETERS <- c("", "x", "y", "data", "height", "sample")
QUOTES <- c("quote", "bquote", "expression", "substitute", "~")

display_names <- character() # those of the submission's calls that are never made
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

data_positions <- function(e, callee) {
  labels <- if (is.null(names(e))) character(length(e)) else names(e)
  holds_data <- function(i) {
    labels[i] %in% DATA_PARAMETERS && (is.call(e[[i]]) || is.name(e[[i]])) &&
      !as.character(e[i]) %in% c("", "...") && !callee_of(e[[i]]) %in% c(QUOTES, display_names)
  }
  positions <- Filter(holds_data, seq_along(e)[-1])
  if (callee == "cat") positions else utils::head(positions, if (callee %in% SUMMARIES) 1 else 2)
}

# `bare` is for a step of a block whose value nothing uses.
rewrite_display <- function(statement, id) {
  of_interest <- c(display_names, SUMMARIES, PRINTS)
  count <- 0
  visit <- function(e, bare = FALSE) {
    callee <- callee_of(e)
    if (callee %in% QUOTES || !any(all.names(e) %in% of_interest)) {
      return(e)
    }
    if (callee == "%>%") callee <- callee_of(e <- unpiped(e))
    written <- e
    for (i in seq_along(e)) {
      if (is.call(e[[i]])) e[[i]] <- visit(e[[i]], callee == "{" && i < length(e))
    }
    if (callee %in% c(SUMMARIES, PRINTS) || (callee %in% display_names && grepl(PLOTS_DATA, callee))) {
      for (i in data_positions(written, callee)) {
        point <- sprintf(".at%d.%d", id, count <<- count + 1)
        points_at[[point]] <- list(statement = id, expression = written[[i]], by = callee)
        e[[i]] <- call(".seen", as.name(point), e[[i]])
      }
    }
    if (is_layered(written)) {
      call(".layers", e[[2]], e[[3]])
    } else if (bare && callee %in% of_interest) {
      call(".aside", e)
    } else {
      e
    }
  }
  for (i in seq_along(statement)) if (is.call(statement[[i]])) statement[[i]] <- visit(statement[[i]])
  statement
}

install_display <- function() {
  stand_ins$.seen <- seen
  stand_ins$.aside <- tolerate
  # A submission's own `grid` or `points` may be numbers to add.
  stand_ins$.layers <- function(left, right) tolerate(tolerate(left) + tolerate(right))
}

# Nobody reads what a survey or a replay prints.
silence_printing <- function() {
  stand_ins$print <- function(x, ...) invisible(x)
  for (name in c("cat", "message", "writeLines", "str", "Sys.sleep", "flush.console")) {
    stand_ins[[name]] <- do_nothing
  }
}
