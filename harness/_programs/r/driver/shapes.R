# From whatever holds the draws to a vector, or a matrix with one row for each draw.
# `form` is what was asked for: list(columns, flat_pairs, rejection).

# A square matrix, or a list for n = 1, can be read in two ways. Plainer calls settle which.
learned <- new.env()
learned$size <- -1

wrong_shape <- function(...) {
  stop(structure(
    list(message = paste0(...), call = NULL),
    class = c("shape_error", "error", "condition")
  ))
}

describe <- function(x) {
  if (is.null(x)) {
    "nothing (NULL)"
  } else if (is.data.frame(x)) {
    sprintf("a data frame with columns %s", toString(names(x), width = 80))
  } else if (is.list(x) && !is.null(names(x))) {
    sprintf("a list of %s", toString(names(x), width = 80))
  } else if (is.list(x)) {
    sprintf("a list of %d items, of lengths %s", length(x), toString(lengths(x), width = 40))
  } else if (is.character(x) || is.factor(x)) {
    sprintf("text, such as \"%s\"", strtrim(as.character(x[1]), 30))
  } else if (is.complex(x)) {
    "complex numbers"
  } else if (!is.numeric(x) && !is.logical(x)) {
    sprintf("an object of class %s", class(x)[1])
  } else if (length(dim(x)) > 1) {
    sprintf("a %s %s", paste(dim(x), collapse = " x "), if (is.matrix(x)) "matrix" else "array")
  } else {
    sprintf("a vector of length %d", length(x))
  }
}

refuse <- function(x, form) {
  wanted <- if (form$columns == 1) {
    "a vector of numbers"
  } else {
    sprintf("a matrix with one row for each draw and %d columns", form$columns)
  }
  wrong_shape(describe(x), ", where ", wanted, " was expected")
}

as_numbers <- function(x, form) {
  if (is.factor(x)) {
    labels <- as.numeric(replace(levels(x), levels(x) %in% c("FALSE", "TRUE"), 0))
    if (anyNA(labels)) refuse(x, form)
    return(replace(labels, levels(x) == "TRUE", 1)[x])
  }
  if (is.complex(x) && form$columns == 2) x <- cbind(Re(c(x)), Im(c(x)))
  if (isS4(x) && length(dim(x)) == 2) x <- as.matrix(x)
  if (!is.numeric(x) && !is.logical(x)) refuse(x, form)
  shape <- dim(x)
  if (length(shape) > 2) shape <- shape[shape != 1]
  if (length(shape) > 2) refuse(x, form)
  x <- as.double(x)
  if (length(shape) == 2) dim(x) <- shape
  x
}

# A list of numbers is a vector. A list of vectors or of blocks is stacked, to be oriented later.
stack_list <- function(x, form) {
  if (length(x) == 1 && is.null(dim(x))) {
    return(as_array(x[[1]], form))
  }
  if (all(lengths(x) == 1)) {
    flat <- as_numbers(unlist(x, use.names = FALSE), form)
    if (length(flat) == length(x)) return(`dim<-`(flat, if (is.matrix(x)) dim(x)))
  }
  parts <- lapply(x[lengths(x) > 0], function(part) drop(as_array(part, form)))
  widths <- vapply(parts, function(part) if (is.matrix(part)) ncol(part) else length(part), 0)
  if (any(widths != widths[1])) refuse(x, form)
  do.call(rbind, unname(parts))
}

as_array <- function(x, form) {
  if (length(x) == 0 && !is.environment(x)) {
    numeric()
  } else if (is.data.frame(x)) {
    do.call(cbind, unname(lapply(x, as_array, form)))
  } else if (is.list(x)) {
    stack_list(x, form)
  } else {
    as_numbers(x, form)
  }
}

orient <- function(x, form) {
  across <- ncol(x) == form$columns
  down <- nrow(x) == form$columns
  if (across != down) learned$transposed <- down
  if (down && isTRUE(learned$transposed)) t(x) else if (across) x
}

as_draws <- function(value, form) {
  x <- as_array(value, form)
  if (length(x) == 0) {
    return(x[0])
  }
  if (is.matrix(x) && min(dim(x)) == 1 && (form$columns == 1 || max(dim(x)) != form$columns)) {
    x <- as.vector(x)
  }
  draws <- if (is.matrix(x)) {
    orient(x, form)
  } else if (form$columns == 1 || (form$flat_pairs && is.null(learned$transposed))) {
    x
  } else if (length(x) == form$columns) {
    matrix(x, 1) # R drops the dimensions of a single row
  }
  if (is.null(draws)) refuse(value, form)
  draws
}
