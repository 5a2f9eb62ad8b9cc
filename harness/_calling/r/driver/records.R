# Results that hold more than the draws: list(draws, proposals), a data frame with working
# columns, a vector with attributes. Shapes and names say which part is which, never the values' fit.

DRAWS <- "sampl|draw|variate|^(sim|val|res|out|accepted$|points|pts|data|obs)"
COORDINATES <- c("^[xyz]$", "^x.?[0-9]$", "^z.?[0-9]$", "^y.?[0-9]$")
NOT_MEASURED <- "theor|expect|true|exact|bound|time|seed|^(n|m|c|k|size|dim|mean|var|sd)$"
PROPOSALS <- "prop|tries|try|trial|attempt|iter|total|cand|generated|count|step|loop"
RATES <- "rate|ratio|frac|prob|eff|acc"
STRUCTURE <- c("dim", "dimnames", "names", "class", "row.names", "levels", "tsp", "na.action")

labels_of <- function(x) if (is.null(names(x))) character(length(x)) else tolower(names(x))
is_whole <- function(x) is.numeric(x) && isTRUE(all(x == round(x)))

# Among `candidates`, the parts whose names say that they are the draws.
named_draws <- function(parts, candidates, form) {
  labels <- labels_of(parts)[candidates]
  named <- function(pattern) candidates[grepl(pattern, labels) & !grepl("reject|^n", labels)]
  for (chosen in lapply(c(DRAWS, "^x$", COORDINATES), named)) {
    holds_all <- length(chosen) == 1 && length(dim(parts[[chosen]])) == 2
    if (holds_all || length(chosen) == form$columns) return(chosen)
  }
  NULL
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
  if (length(long) == 1 || length(long) == form$columns) {
    return(long)
  }
  chosen <- named_draws(parts, if (length(long)) long else which(usable), form)
  if (is.null(chosen) && form$rejection && length(parts) == form$columns + 1) {
    counts <- vapply(parts, is_whole, NA)
    chosen <- seq_along(parts)[-if (counts[1] && sum(counts) == 1) 1 else length(parts)]
    if (length(long) && sum(counts) != 1) chosen <- NULL
  }
  if (is.null(chosen)) refuse(parts, form)
  chosen
}

# One number from one part: proposals, or an acceptance rate. `kept` is the number of draws.
as_effort <- function(x, label, kept) {
  if (length(x) > 1) {
    if (is.logical(x)) return(length(x)) # a flag for each proposal
    if (!is_whole(x)) {
      if (all(x == x[1])) return(as_effort(x[1], label, kept))
      if (grepl(RATES, label)) return(sum(1 / x)) # a rate for each draw
      return(NROW(x) + if (grepl("reject", label)) kept else 0) # the proposals themselves
    }
    x <- if (all(x == x[1]) && x[1] >= kept) x[1] else sum(x)
  }
  if (grepl("pct|percent", label)) x <- x / 100
  if (grepl("reject", label)) {
    if (grepl("rate|ratio|frac|prob|pct|percent", label)) 1 - x else kept + x
  } else if (grepl("avg|average|mean|per.?(draw|sample|accept)", label) && x > 1) {
    1 / x
  } else {
    x
  }
}

find_effort <- function(parts, kept) {
  labels <- labels_of(parts)
  numbers <- vapply(parts, function(x) (is.numeric(x) || is.logical(x)) && !anyNA(x), NA)
  open <- numbers & lengths(parts) > 0 & !grepl(NOT_MEASURED, labels)
  if (!any(open)) {
    return(NaN)
  }
  single <- lengths(parts) == 1
  first <- vapply(parts, function(x) if (is.numeric(x)) as.double(x[1]) else 0, 0)
  # A count of the accepted says nothing of the effort.
  open <- open & !(grepl("acc", labels) & !grepl("pct|percent|per.?acc", labels) & first > 1)
  for (fits in list(grepl(PROPOSALS, labels), grepl(RATES, labels), grepl("reject", labels))) {
    fits <- open & fits
    chosen <- c(which(fits & single), which(fits))[1]
    if (!is.na(chosen)) return(as_effort(parts[[chosen]], labels[chosen], kept))
  }
  lone <- sum(open) == 1 && (single[open] || labels[open] == "")
  if (lone) as_effort(parts[[which(open)]], "", kept) else NaN
}

# list(draws, effort) from what one call returned. Give it the largest call first.
read_result <- function(value, size, form) {
  others <- attributes(value)
  others <- others[!names(others) %in% STRUCTURE]
  if (is.list(value) && length(value) > 1 && !is.matrix(value)) {
    key <- c(length(value), names(value))
    if (size > learned$size || (!is.null(learned$parts) && !identical(key, learned$key))) {
      learned$parts <- find_draws(value, size, form)
      learned$key <- key
      learned$size <- size
    }
    if (!is.null(learned$parts)) {
      others <- c(as.list(value)[-learned$parts], others)
      value <- if (length(learned$parts) == 1) value[[learned$parts]] else value[learned$parts]
    }
  }
  draws <- as_draws(value, form)
  list(draws, if (form$rejection && length(others)) find_effort(others, NROW(draws)) else NaN)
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
    is_count <- function(x) is_whole(x) || is_whole(round(1 / x, 6))
    count_first <- is_count(parts[[1]]) && !is_count(parts[[length(parts)]])
    chosen <- seq_along(parts)[-if (count_first) 1 else length(parts)]
  }
  if (is.null(chosen)) refuse(parts, form)
  draws <- do.call(cbind, unname(lapply(parts[chosen], as_numbers, form)))
  if (ncol(draws) != form$columns) refuse(parts, form)
  others <- parts[-chosen]
  if (length(others) == 1 && labels_of(others) == "") {
    names(others) <- if (is_whole(others[[1]])) "tries" else "rate"
  }
  effort <- if (form$rejection && length(others)) find_effort(others, nrow(draws)) else NaN
  list(if (form$columns == 1) draws[, 1] else draws, effort)
}
