# Running a submission one statement at a time, and saying what each one did.

SAMPLE_VALUES <- 2000
MANY_PASSES <- 24 # a summary that is made more often is a step of a simulation, and no display

running <- new.env() # what is known of the statement in progress

watch_from_here <- function() {
  before <- list(consumed = consumed, library = library_calls)
  library_calls <<- list()
  before
}

watched_since <- function(before) {
  since <- list(consumed = consumed - before$consumed, library = library_calls)
  library_calls[names(before$library)] <<- before$library
  since
}

globals <- function() {
  mget(setdiff(ls(globalenv(), all.names = TRUE), c(".Random.seed", "*tmp*")), globalenv())
}

changed_among <- function(names) {
  Filter(function(name) !identical(globalenv()[[name]], running$before[[name]]), names)
}

# What a function shows belongs to the calls in progress, and the rest to the statement.
hear_in_survey <- function(point, value) {
  if (!identical(points_at[[point]]$statement, running$id)) {
    for (call in open_calls) {
      call$passes[[point]] <- pass <- sum(call$passes[[point]], 1)
      if (pass <= MOST_CALLS) call$shown[[shown_key(point, pass)]] <- value
    }
    return(value)
  }
  running$passes[[point]] <- pass <- sum(running$passes[[point]], 1)
  if (pass > MOST_CALLS) {
    return(value)
  }
  portable <- is_portable(points_at[[point]]$expression, parent.frame(2))
  before <- watch_from_here()
  drew <- NULL
  on.exit(if (is.null(drew)) watched_since(before))
  force(value)
  drew <- watched_since(before)
  running$shown[[length(running$shown) + 1]] <- list(
    point = point, pass = pass, value = value, portable = portable,
    drew = if (portable) drew else list(consumed = consumed, library = library_calls),
    numbers = plain_numbers(mget(changed_among(running$writes), globalenv()))
  )
  value
}

plain_numbers <- function(values) {
  lapply(Filter(function(x) is.numeric(x) && length(x) == 1 && is.finite(x), values), as.double)
}

was_shown <- function(value) {
  shown <- c(lapply(running$shown, `[[`, "value"), list(running$printed))
  !is.null(value) && any(vapply(shown, identical, NA, value))
}

describe_points <- function(keys) {
  points <- unique(sub("^shown:(.*)#.*", "\\1", keys))
  sapply(points, simplify = FALSE, function(point) {
    at <- points_at[[point]]
    list(statement = at$statement, text = source_of(at$expression), by = at$by)
  })
}

describe_shown <- function(shown) {
  at <- points_at[[shown$point]]
  passes <- running$passes[[shown$point]]
  if (at$by %in% c(SUMMARIES, PRINTS) && passes > MANY_PASSES && shown$pass > 1) {
    return(NULL)
  }
  c(shown[c("point", "pass", "portable", "numbers")], shown$drew, list(
    text = source_of(at$expression), passes = passes,
    final = is.name(at$expression) && identical(globalenv()[[source_of(at$expression)]], shown$value),
    outputs = outputs_of(list(value = shown$value), SAMPLE_VALUES)
  ))
}

describe_global <- function(name, with_outputs) {
  value <- globalenv()[[name]]
  if (is_authors(value)) {
    assign(name, traced(value, name), globalenv())
    return(list(callable = TRUE, parameters = describe_parameters(value), own = TRUE))
  }
  list(
    callable = is.function(value), atomic = is.atomic(value), size = length(value),
    number = plain_numbers(list(value)),
    outputs = if (with_outputs) outputs_of(list(value = value), SAMPLE_VALUES)
  )
}

# `random` names the globals that hold random values, and the functions that read such.
survey_statement <- function(id, text, seconds, seed, writes, random, reads_random) {
  real_set_seed(seed)
  start_watching(current_stream()[-(1:2)])
  before <- globals()
  list2env(envir = running, list(
    id = id, writes = writes, random = random, reads_random = reads_random, before = before,
    calls = list(), signatures = list(), shown = list(), passes = list(), printed = NULL,
    plain = Filter(function(x) is.double(x) && length(x) <= 20, before[!names(before) %in% random])
  ))
  open_calls <<- list()
  started <- processor_time()
  listen(hear_in_survey)
  failure <- attempt_within(seconds, {
    result <- withVisible(eval(parse_statement(id, text), globalenv()))
    if (result$visible) running$printed <- result$value
    NULL
  })$failure
  listen()
  seconds <- processor_time() - started
  if (isTRUE(failure$overdue)) { # what it left half done could not be made again
    clear_globals()
    list2env(before, globalenv())
  }
  now <- names(globals())
  changed <- union(changed_among(now), setdiff(now, names(before)))
  is_random <- consumed > 0 || reads_random
  list(
    failure = failure, seconds = seconds, consumed = consumed, library = library_calls,
    calls = Filter(length, lapply(running$calls, describe_call)),
    shown = Filter(length, lapply(running$shown, describe_shown)),
    printed = if (is_random) outputs_of(list(value = running$printed), SAMPLE_VALUES),
    removed = setdiff(names(before), now),
    changed = sapply(changed, describe_global, is_random, simplify = FALSE),
    clock = processor_time()
  )
}

# Between files, only what the next one borrows is kept, and nothing that hides R's own names.
start_file <- function(borrowed) {
  kept <- Filter(function(name) !exists(name, parent.env(globalenv())), borrowed)
  clear_globals(kept)
  list(kept = names(globals()))
}

clear_globals <- function(kept = NULL) {
  names <- setdiff(ls(globalenv(), all.names = TRUE), c(".Random.seed", kept))
  rm(list = names, envir = globalenv())
}

start_exploring <- function() {
  silence_printing()
  keep_catchers_punctual()
  stand_ins$body <- function(fun = sys.function(sys.parent())) body(untraced(fun))
  list()
}
