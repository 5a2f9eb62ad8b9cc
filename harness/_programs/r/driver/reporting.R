# What a statement of the survey showed and set, as Python is told it.

plain_numbers <- function(values) {
  lapply(Filter(function(x) is.numeric(x) && length(x) == 1 && is.finite(x), values), as.double)
}

was_shown <- function(value) {
  shown <- c(running$ear$heard(), list(running$printed))
  !is.null(value) && any(vapply(shown, identical, NA, value))
}

describe_points <- function(keys) {
  sapply(unique(point_of(keys)), simplify = FALSE, function(point) {
    at <- points_at[[point]]
    list(statement = at$statement, text = source_of(at$expression), by = at$by)
  })
}

describe_shown <- function(key, heard) {
  point <- point_of(key)
  at <- points_at[[point]]
  pass <- as.numeric(sub(".*#", "", key))
  passes <- running$ear$passes(point)
  then <- running$passes[[key]]
  is_stream <- pass == 0 && passes > 1
  if (is_stream) then <- list(portable = FALSE, drew = watched_so_far())
  if (is.null(then) || (at$by %in% c(SUMMARIES, PRINTS) && passes > MANY_PASSES && pass > 1)) {
    return(NULL)
  }
  value <- heard[[key]]
  first <- if (length(at$against)) heard[[shown_key(at$against, pass)]]
  is_pair <- is.numeric(first) && is.numeric(value) && NROW(value) == length(first)
  c(then$drew, list(
    key = key, pass = pass, passes = passes, portable = then$portable, numbers = then$numbers,
    text = source_of(at$expression),
    final = is.name(at$expression) && identical(globalenv()[[as.character(at$expression)]], value),
    outputs = outputs_of(list(value = value), SAMPLE_VALUES),
    against = if (is_pair) shown_key(at$against, pass),
    pair = if (is_pair) outputs_of(list(value = unname(cbind(c(first), value))), SAMPLE_VALUES)
  ))
}

# The shape of `old`, if none of its values is left in `new`.
refilled_shape <- function(old, new) {
  alike <- is.numeric(old) && is.numeric(new) && length(old) > 1 && length(old) <= length(new)
  if (alike && isTRUE(all(c(old) != new[seq_along(old)]))) {
    c(NROW(old), if (is.matrix(old)) ncol(old))
  }
}

describe_global <- function(name, with_outputs) {
  value <- globalenv()[[name]]
  if (is_authors(value)) {
    assign(name, traced(value, name), globalenv())
    return(list(callable = TRUE, parameters = describe_parameters(value), own = TRUE))
  }
  list(
    callable = is.function(value), atomic = is.atomic(value), size = length(value),
    number = plain_numbers(list(value)), refilled = refilled_shape(running$before[[name]], value),
    outputs = if (with_outputs) outputs_of(list(value = value), SAMPLE_VALUES)
  )
}
