# Trying a site briefly, to see all that can be taken from it.

MOST_IN_ONE_DRAW <- 10 # a vector no longer than this may be a single draw

rows_in <- function(output) {
  if (length(output$shape) == 1 && output$shape <= MOST_IN_ONE_DRAW) 1 else c(output$shape, 1)[1]
}

probe <- function(site, rows, words, seconds, ignore_seeds) {
  start_watching(words, ignore_seeds = ignore_seeds)
  runs <- list()
  outputs <- NULL
  spent <- 0
  failure <- attempt_within(seconds, {
    call <- site_call(site, NULL, identity)
    run <- if (site$is_function) probing_runner(call, site, rows) else call
    runs[[1]] <- run(1)
    spent <- consumed
    outputs <- outputs_of(runs[[1]], Inf)
    wanted <- if (length(outputs)) ceiling(rows / max(vapply(outputs, rows_in, 0))) else 1
    while (length(runs) < wanted) {
      runs[[length(runs) + 1]] <- run(length(runs) + 1)
      spent <- consumed
    }
    NULL
  })$failure
  if (is.null(outputs) || !(is.null(failure) || failure$overdue)) {
    return(list(failure = failure))
  }
  outputs <- lapply(outputs, function(output) {
    pick <- picker(output$key)
    most <- max(SAMPLE_VALUES, rows * min(utils::tail(c(1, output$shape), 1), MOST_IN_ONE_DRAW))
    later <- lapply(runs[-1], function(roots) {
      table <- table_of(tolerate(pick(roots)))
      if (is.matrix(table)) t(table) else table
    })
    output$sample <- first_values(c(output$sample, unlist(later)), most)
    output
  })
  list(
    outputs = outputs, points = describe_points(grep("^shown:", names(runs[[1]]), value = TRUE)),
    runs = length(runs), consumed = spent, library = library_calls
  )
}

# Code that was written for one uniform is handed one at a time.
probing_runner <- function(call, site, rows) {
  scope <- environment(call)
  names <- names(site$slots)[site$slots == "uniforms"]
  list2env(list(.size = rows, .seeds = site$seeds, .calls = 0, .whole = TRUE), scope)
  if (length(names) && !"count" %in% site$slots) {
    give_uniforms(scope, names, rows)
    together <- tolerate(outputs_of(call(1), Inf))
    if (length(together) == 0 || max(vapply(together, rows_in, 0)) == 1) rows <- 1
    consumed <<- 0
  }
  function(i) {
    give_uniforms(scope, names, rows)
    call(i)
  }
}
