# Running a submission one statement at a time, and saying what each one did.

SAMPLE_VALUES <- 2000
MANY_PASSES <- 24 # a summary that is made more often is a step of a simulation, and no display
STUDY_SUMMARIES <- 100
STUDY_SECONDS <- 0.05

running <- new.env() # what is known of the statement in progress

watched_so_far <- function() list(consumed = consumed, library = library_calls)

watch_from_here <- function() {
  before <- watched_so_far()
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
  now <- mget(names, globalenv(), ifnotfound = list(NULL))
  names[!as.logical(.mapply(identical, list(now, running$before[names]), NULL))]
}

# What a function shows belongs to the calls in progress, and the rest to the statement.
hear_in_survey <- function(point, value) {
  if (points_at[[point]]$by %in% SUMMARIES) cut_study_short()
  if (!identical(points_at[[point]]$statement, running$id)) {
    for (call in open_calls) call$ear$hear(point, value)
    return(value)
  }
  if (isTRUE(running$ear$passes(point) >= MOST_CALLS)) {
    running$ear$hear(point, value)
    return(value)
  }
  portable <- is_portable(points_at[[point]]$expression, parent.frame(2))
  before <- watch_from_here()
  drew <- NULL
  on.exit(if (is.null(drew)) watched_since(before))
  force(value)
  drew <- watched_since(before)
  running$passes[[shown_key(point, running$ear$hear(point, value))]] <- list(
    portable = portable,
    drew = if (portable) drew else watched_so_far(),
    numbers = plain_numbers(mget(changed_among(running$writes), globalenv()))
  )
  value
}

# The globals, after some earlier statements have been run again.
after_prelude <- function(prelude, seconds) {
  attempt_within(seconds, for (i in seq_along(prelude$ids)) {
    tolerate(eval(parse_statement(prelude$ids[i], prelude$texts[i]), globalenv()))
  })
  functions <- Filter(is_authors, globals())
  list2env(Map(traced, functions, names(functions)), globalenv())
  globals()
}

# One summary after another is a study of some statistic, for which a glance will do.
cut_study_short <- function() {
  running$summaries <- running$summaries + 1
  if (running$summaries > STUDY_SUMMARIES && processor_time() > running$started + STUDY_SECONDS) {
    deadline <<- 0
    check_time()
  }
}

# `random` names the globals that hold random values, and the functions that read such.
survey_statement <- function(id, text, seconds, seed, writes, random, reads_random, prelude) {
  real_set_seed(seed)
  running$round <- sum(running$round, 1)
  before <- outside <- globals()
  if (length(prelude$ids)) before <- after_prelude(prelude, seconds)
  start_watching(current_stream()[-(1:2)])
  list2env(envir = running, list(
    id = id, writes = writes, random = random, reads_random = reads_random, before = before,
    calls = list(), signatures = list(), ear = new_ear(), passes = list(), printed = NULL,
    summaries = 0, started = started <- processor_time(),
    plain = Filter(function(x) is.double(x) && length(x) <= 20, before[!names(before) %in% random])
  ))
  open_calls <<- list()
  listen(hear_in_survey)
  failure <- attempt_within(seconds, {
    result <- withVisible(eval(parse_statement(id, text), globalenv()))
    if (result$visible) running$printed <- result$value
    NULL
  })$failure
  listen()
  seconds <- processor_time() - started
  is_study <- running$summaries > STUDY_SUMMARIES
  now <- names(globals())
  changed <- union(changed_among(now), setdiff(now, names(before)))
  # What it left half done could not be made again, and what the prelude made is not the author's.
  if (isTRUE(failure$overdue) || length(prelude$ids)) {
    if (!is.null(failure)) changed <- character()
    made <- mget(changed, globalenv())
    clear_globals()
    list2env(c(outside[setdiff(names(outside), changed)], made), globalenv())
    now <- names(before)
  }
  heard <- running$ear$heard()
  is_random <- consumed > 0 || reads_random
  list(
    failure = failure, is_study = is_study, seconds = seconds,
    consumed = consumed, library = library_calls,
    calls = Filter(length, lapply(running$calls, describe_call)),
    shown = Filter(length, lapply(names(heard), describe_shown, heard)),
    printed = if (is_random) outputs_of(list(value = running$printed), SAMPLE_VALUES),
    removed = setdiff(names(before), now),
    changed = sapply(changed, describe_global, is_random, simplify = FALSE),
    clock = processor_time()
  )
}

count_passes <- function(text, seconds) {
  before <- consumed
  attempt_within(seconds, {
    passes <- length(eval(str2lang(paste0("(", text, ")")), globalenv()))
    list(passes = if (consumed == before) passes else 0)
  })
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
