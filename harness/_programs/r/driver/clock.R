# Breaking off code that has used up its slice of processor time.

deadline <- Inf

processor_time <- function() sum(proc.time()[1:2])
is_overdue <- function() deadline < Inf && processor_time() >= deadline

# R's own limit strikes once, so whatever catches errors has to ask again.
check_time <- function() if (is_overdue()) stop("its time is up", call. = FALSE)

tolerate <- function(work) {
  tryCatch(work, error = function(e) {
    check_time()
    NULL
  })
}

# As attempt(), and the failure says whether the time ran out.
attempt_within <- function(seconds, work) {
  on.exit(deadline <<- Inf)
  deadline <<- processor_time() + seconds
  limited <- function() {
    on.exit(setTimeLimit())
    setTimeLimit(cpu = seconds + 0.01) # its clock is coarse, and must not strike before ours
    work
  }
  outcome <- attempt(limited())
  if (!is.null(outcome$failure)) outcome$failure$overdue <- is_overdue()
  outcome
}

keep_catchers_punctual <- function() {
  stand_ins$try <- function(expr, ...) {
    on.exit(check_time())
    try(expr, silent = TRUE)
  }
  stand_ins$tryCatch <- function(...) {
    on.exit(check_time())
    tryCatch(...)
  }
}
