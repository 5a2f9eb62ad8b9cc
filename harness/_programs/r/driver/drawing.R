# Answering a request for draws.

read_results <- function(values, sizes, form) {
  if (form$columns == 0) { # IN_PARTS
    return(read_in_parts(values))
  }
  results <- vector("list", length(values))
  for (i in order(sizes, decreasing = TRUE)) {
    value <- values[[i]]
    results[[i]] <- if (form$columns == 1 && is.double(value) && is.null(attributes(value))) {
      list(value, NaN)
    } else if (inherits(value, "already_read")) {
      value
    } else if (inherits(value, "singles")) {
      read_singles(value[[1]], form)
    } else {
      read_result(value, sizes[i], form)
    }
  }
  draws <- lapply(results, `[[`, 1)
  filled <- draws[lengths(draws) > 0]
  learned$answered <- length(filled) > 0 || isTRUE(learned$answered)
  # R's empty vector is NULL, so that is refused only from a function that never gives more.
  largest <- values[[which.max(sizes)]]
  if (inherits(largest, "singles")) largest <- largest[[1]][[1]]
  if (!learned$answered && is.null(largest) && max(sizes) > 0) refuse(NULL, form)
  flat <- !all(vapply(filled, is.matrix, NA))
  list(
    values = as.double(unlist(lapply(filled, function(x) if (is.matrix(x)) t(x) else x))),
    flat = flat,
    counts = vapply(draws, if (flat) length else NROW, 0),
    extras = vapply(results, function(result) as.double(result[[2]]), 0)
  )
}

draw <- function(target, sizes, form, watching, loops) {
  start_watching(watching$other_words)
  run <- runner_for(target, form)
  do.call(start_watching, watching)
  drawn <- taken <- numeric(length(sizes))
  values <- vector("list", length(sizes))
  with_compiler(loops, for (i in seq_along(sizes)) {
    turn_tape(i)
    values[i] <- list(run(sizes[i]))
    drawn[i] <- if (length(steering)) position + sum(drawn[i - 1]) else consumed
    taken[i] <- proposed
  })
  leave_tape()
  c(observations(), list(consumed = drawn, proposed = taken), read_results(values, sizes, form))
}
