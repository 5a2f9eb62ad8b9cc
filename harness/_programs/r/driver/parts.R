# A whole result as numbers, in the form that harness/_parts.py reads.

IN_PARTS <- 0
MOST_PARTS <- 16
DEEPEST_PART <- 2

# The value for call `i` of an argument that differs from call to call.
next_of <- function(values, i) if (is.matrix(values)) values[i, ] else values[[i]]

# A named list of vectors and matrices. What is not numbers, such as a plot, is left out.
parts_in <- function(x, label = "", depth = 0) {
  few <- length(x) <= MOST_PARTS
  named <- few && is.null(dim(x)) && !is.null(names(x)) && !anyDuplicated(names(x))
  if (is.list(x) && !is.data.frame(x) && !named && length(x) > 0) {
    alike <- all(lengths(x) == length(x[[1]])) && all(vapply(x, is.numeric, NA))
    if (alike) x <- matrix(unlist(x, use.names = FALSE), length(x), byrow = TRUE)
  }
  if (length(x) == 0 && depth == 0) x <- numeric()
  if (is.factor(x)) x <- suppressWarnings(as.numeric(levels(x)))[x]
  if ((is.numeric(x) || is.logical(x)) && !(named && length(x) > 1)) {
    if (length(dim(x)) > 2) x <- drop(x)
    return(if (length(dim(x)) <= 2) structure(list(x), names = label))
  }
  if (!few || depth >= DEEPEST_PART || !(is.list(x) || is.numeric(x))) {
    return(NULL)
  }
  labels <- if (is.null(names(x))) character(length(x)) else names(x)
  if (nzchar(label)) labels <- paste(label, labels)
  do.call(c, lapply(seq_along(x), function(k) parts_in(x[[k]], labels[k], depth + 1)))
}

packed <- function(x) {
  if (is.numeric(x) && is.null(attributes(x))) {
    return(c(1, length(x), 1, 0, x))
  }
  parts <- parts_in(x)
  if (length(parts) == 0) wrong_shape(describe(x), ", where numbers were expected")
  if (length(parts) > MOST_PARTS) parts <- parts[seq_len(MOST_PARTS)]
  labels <- as.integer(charToRaw(paste(names(parts), collapse = "\n")))
  values <- lapply(parts, function(part) if (is.matrix(part)) t(unclass(part)) else part)
  shapes <- c(vapply(parts, NROW, 0), vapply(parts, NCOL, 0))
  c(length(parts), shapes, length(labels), labels, unlist(values), use.names = FALSE)
}

read_in_parts <- function(values) {
  results <- lapply(values, packed)
  list(
    values = as.double(unlist(results)), flat = TRUE,
    counts = as.double(lengths(results)), extras = rep(NaN, length(results))
  )
}
