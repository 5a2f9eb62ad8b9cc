# Results that hold more than the draws: list(draws, proposals), a data frame with working
# columns, a vector with attributes. Shapes and names say which part is which.

DRAWS <- "sampl|draw|variate|^(sim|val|res|out|accepted$|points|pts|data|obs)"
NOT_DRAWS <- "reject|^(n|nb|num)([._]|sampl|draw|$)"
COORDINATES <- c("^[xyz]$", "^x.?[0-9]$", "^z.?[0-9]$", "^y.?[0-9]$")
WORKINGS <- "^(u.?[0-9]?|unif.*|comp.*|label.*|group.*|index|latent.*|theta|angle|r|radius)$"
MOST_EXTRAS <- 8 # values that may come with one draw
STRUCTURE <- c("dim", "dimnames", "names", "class", "row.names", "levels", "tsp", "na.action")

labels_of <- function(x) if (is.null(names(x))) character(length(x)) else tolower(names(x))
is_whole <- function(x) is.numeric(x) && isTRUE(all(x == round(x)))

# Among `candidates`, the parts whose names say that they are the draws.
named_draws <- function(parts, candidates, form) {
  labels <- labels_of(parts)[candidates]
  named <- function(pattern) candidates[grepl(pattern, labels) & !grepl(NOT_DRAWS, labels)]
  rest <- if (any(nzchar(labels))) setdiff(candidates, named(WORKINGS))
  for (chosen in c(lapply(c(DRAWS, "^x$", COORDINATES), named), list(rest))) {
    holds_all <- length(chosen) == 1 && length(dim(parts[[chosen]])) > 1
    if (holds_all || length(chosen) == form$columns) return(chosen)
  }
  NULL
}

# A count of tries is a whole number. Where that does not tell, it comes last.
all_but_tally <- function(parts) {
  last <- length(parts)
  seq_len(last)[-if (is_whole(parts[[1]]) && !is_whole(parts[[last]])) 1 else last]
}

# The positions of the draws in a list, or NULL if the list is nothing but draws.
find_draws <- function(parts, size, form) {
  usable <- vapply(parts, function(x) is.list(x) || !(is.character(x) || is.function(x)), NA)
  single <- lengths(parts) == 1 & !vapply(parts, is.list, NA)
  long <- which(usable & !single)
  alike <- all(lengths(parts) == length(parts[[1]]))
  anonymous <- !is.data.frame(parts) && (is.null(names(parts)) || length(parts) == size)
  if (alike && length(parts) == form$columns) {
    if (!form$rejection || !all(single)) return(NULL)
  } else if (alike && anonymous && (!form$rejection || length(parts) != 2 || size == 2)) {
    return(NULL)
  }
  are_columns <- length(long) == form$columns && length(unique(lengths(parts)[long])) == 1
  if (length(long) == 1 || are_columns) {
    return(long)
  }
  candidates <- if (length(long)) long else which(usable)
  if (!any(grepl(DRAWS, labels_of(parts)[candidates]))) {
    of_size <- Filter(function(i) size %in% c(NROW(parts[[i]]), NCOL(parts[[i]])), candidates)
    if (length(of_size) == 1 && length(long)) return(of_size)
  }
  chosen <- named_draws(parts, candidates, form)
  if (is.null(chosen) && form$rejection && length(parts) == form$columns + 1) {
    if (length(long) == 0 || sum(vapply(parts, is_whole, NA)) == 1) chosen <- all_but_tally(parts)
  }
  if (is.null(chosen)) refuse(parts, form)
  chosen
}

# Whether each draw comes with more, as from replicate(n, c(x = x, tries = k)), and which way round.
record_layout <- function(value, form) {
  with_more <- function(width, named) {
    width - form$columns == 1 && form$rejection ||
      named && width > form$columns && width <= form$columns + MOST_EXTRAS
  }
  if (is.matrix(value) && max(dim(value)) > form$columns + MOST_EXTRAS) {
    side <- which.min(dim(value))
    if (with_more(dim(value)[side], !is.null(dimnames(value)[[side]]))) c("rows", "columns")[side]
  } else if (is.list(value) && length(value) > form$columns + MOST_EXTRAS) {
    first <- unlist(value[[1]])
    if (with_more(length(first), !is.null(names(first)))) "list"
  }
}

read_records <- function(value, form) {
  if (learned$layout == "list" || length(value) == 0) {
    return(read_singles(value, form))
  }
  table <- if (learned$layout == "rows" || !is.matrix(value)) t(value) else value
  parts <- lapply(seq_len(ncol(table)), function(j) unlist(table[, j], use.names = FALSE))
  names(parts) <- colnames(table)
  read_columns(parts, form)
}

# list(draws, effort) from what one call returned. Give it the largest call first.
read_result <- function(value, size, form) {
  is_plainest <- size > learned$size
  if (is_plainest) {
    learned$size <- size
    learned$layout <- record_layout(value, form)
  }
  if (!is.null(learned$layout)) {
    return(read_records(value, form))
  }
  others <- attributes(value)
  others <- others[!names(others) %in% STRUCTURE]
  if (is.list(value) && length(value) > 1 && !is.matrix(value)) {
    key <- c(length(value), names(value))
    if (is_plainest || (!is.null(learned$parts) && !identical(key, learned$key))) {
      learned$parts <- find_draws(value, size, form)
      learned$key <- key
    }
    if (!is.null(learned$parts)) {
      others <- c(as.list(value)[-learned$parts], others)
      value <- if (length(learned$parts) == 1) value[[learned$parts]] else value[learned$parts]
    }
  }
  draws <- as_draws(value, form)
  list(draws, effort_in(others, NROW(draws), form))
}

# The same, from the values of a function that gives one draw a call.
read_singles <- function(values, form) {
  values <- values[lengths(values) > 0]
  if (length(values) == 0) {
    return(list(numeric(), NaN))
  }
  first <- values[[1]]
  tags <- if (form$rejection) setdiff(names(attributes(first)), STRUCTURE)
  if (length(tags)) {
    first <- c(list(x = c(first)), attributes(first)[tags])
    values <- lapply(values, function(x) c(list(x = c(x)), attributes(x)[tags]))
  }
  if (!is.list(first)) {
    table <- as_array(unlist(values, use.names = FALSE), form)
    even <- all(lengths(values) == length(first))
    if (even && length(first) == form$columns) {
      return(list(if (form$columns == 1) table else t(matrix(table, form$columns)), NaN))
    }
    if (!even || (is.null(names(first)) && !form$rejection)) {
      if (form$columns > 1 && !form$flat_pairs) refuse(first, form)
      return(list(table, NaN))
    }
  }
  parts <- lapply(seq_along(first), function(i) {
    column <- lapply(values, `[[`, i)
    flat <- unlist(column, use.names = FALSE)
    width <- max(lengths(column))
    if (width > 1 && all(lengths(column) == width)) t(matrix(flat, width)) else flat
  })
  names(parts) <- names(first)
  read_columns(parts, form)
}

# `parts` holds one column, or one matrix, for each thing that every call returned.
read_columns <- function(parts, form) {
  wide <- which(vapply(parts, NCOL, 0) == form$columns)
  chosen <- if (length(wide) == 1) {
    wide
  } else if (length(parts) == form$columns) {
    seq_along(parts)
  } else {
    named_draws(parts, seq_along(parts), form)
  }
  if (is.null(chosen) && form$rejection && length(parts) == form$columns + 1) {
    chosen <- all_but_tally(parts)
  }
  if (is.null(chosen)) refuse(parts, form)
  draws <- do.call(cbind, unname(lapply(parts[chosen], as_numbers, form)))
  if (ncol(draws) != form$columns) refuse(parts, form)
  list(if (form$columns == 1) draws[, 1] else draws, effort_in(parts[-chosen], nrow(draws), form))
}
