# Uniforms: recorded, steered, and cheap to draw one at a time.
#
# In a steered call every random number is made from one uniform, read in turn from a tape. A
# library draw is the quantile of its uniform, so it keeps its law. In any other call, a loop's
# single uniforms are read from a tape too, since R copies its whole state for each that it makes.

MOST_UNIFORMS <- 2e7 # recording stops here: no check needs more, and they take memory
TAPE_LENGTH <- 1024
SINGLES_BEFORE_A_TAPE <- 64
OWN_INTERVAL <- "uniform on the task's interval"

C_runif <- asNamespace("stats")$C_runif

own_interval <- steering <- steer <- tape <- seeded_tape <- first_stream <- uniforms <- NULL
on_tape <- noting_blocks <- recording <- keeping <- FALSE
block_starts <- block_sizes <- NULL
position <- ready <- longest <- first_length <- blocks_noted <- recorded <- singles_drawn <- 0

start_uniforms <- function(record, steers) {
  steering <<- steers
  recording <<- record
  keeping <<- record && length(steers) == 0
  first_stream <<- current_stream()
  uniforms <<- seeded_tape <<- block_starts <<- block_sizes <<- numeric()
  on_tape <<- noting_blocks <<- FALSE
  position <<- ready <<- longest <<- blocks_noted <<- recorded <<- singles_drawn <<- 0
}

# Start call `i` of a request. Every steered call meets the same numbers, but for those chosen.
turn_tape <- function(i) {
  if (length(steering) == 0) {
    return()
  }
  use_stream(first_stream)
  longest <<- max(longest, position)
  if (i == 2) first_length <<- position
  steer <<- steering[[i]]
  position <<- ready <<- 0
  noting_blocks <<- i == 1
  on_tape <<- TRUE
}

# After a seed of the author's own, the numbers are those that R would give.
leave_tape <- function() {
  on_tape <<- FALSE
  ready <<- 0
  singles_drawn <<- -Inf
}

# Scalar loops call this millions of times, so it does as little as it can.
watched_runif <- function(n, min = 0, max = 1) {
  if (is.numeric(n) && length(n) == 1L && !is.na(n) && n == 1) {
    plain <- nargs() == 1L
    # The bounds may draw numbers themselves, and those come first.
    usual <- plain || is.numeric(min) && is.numeric(max) && length(min) * length(max) == 1L &&
      is.finite(max - min) && min < max && is.null(own_interval)
    if (usual && position < ready) {
      consumed <<- consumed + 1
      u <- tape[[position <<- position + 1]]
      if (keeping) uniforms[recorded <<- recorded + 1] <<- u
      return(if (plain) u else min[[1]] + (max[[1]] - min[[1]]) * u)
    }
  }
  any_runif(n, min, max)
}

any_runif <- function(n, min, max) {
  list(n, min, max)
  before <- if (keeping) current_stream()
  x <- .Call(C_runif, n, min, max)
  size <- length(x)
  consumed <<- consumed + size
  steps <<- steps + 1 - size
  if (on_tape) {
    return(rep_len(min, size) + (rep_len(max, size) - rep_len(min, size)) * take(size))
  }
  if (keeping) keep_uniforms(x, min, max, before)
  if (size == 1 && (singles_drawn <<- singles_drawn + 1) >= SINGLES_BEFORE_A_TAPE) draw_ahead()
  if (is.null(own_interval)) x else on_interval(x, min, max)
}

# Uniforms that R has stretched. Mirrored, they are others of the same law.
on_interval <- function(x, min, max) {
  if (!identical(as.numeric(c(min, max)), own_interval)) {
    return(x)
  }
  library_calls[[OWN_INTERVAL]] <<- "runif(n, min, max)"
  if (OWN_INTERVAL %in% perturbed) min + max - x else x
}

keep_uniforms <- function(u, min, max, before) {
  if (!identical(min, 0) || !identical(max, 1)) {
    after <- current_stream()
    use_stream(before)
    u <- .Call(C_runif, length(u), 0, 1)
    use_stream(after)
  }
  uniforms[recorded + seq_along(u)] <<- u
  recorded <<- recorded + length(u)
  recording <<- keeping <<- recorded <= MOST_UNIFORMS
}

# Code that handles R's state itself must get its numbers from that state, as it asks for them.
draw_ahead <- function() {
  handles_state <- function(f) is.function(f) && ".Random.seed" %in% all.names(body(f))
  if (singles_drawn == SINGLES_BEFORE_A_TAPE && any(unlist(eapply(globalenv(), handles_state)))) {
    return(leave_tape())
  }
  if (position >= ready) {
    tape <<- .Call(C_runif, TAPE_LENGTH, 0, 1)
    position <<- 0
    ready <<- TAPE_LENGTH
  }
}

extend_tape <- function(size) {
  ready <<- max(2 * size, TAPE_LENGTH, length(steer$places))
  more <- ready - length(seeded_tape)
  if (more > 0) seeded_tape <<- c(seeded_tape, from_other_stream(.Call(C_runif, more, 0, 1)))
  tape <<- seeded_tape[seq_len(ready)]
  reached <- steer$places < ready
  tape[steer$places[reached] + 1] <<- steer$uniforms[reached]
}

take <- function(size) {
  start <- position
  position <<- start + size
  if (position > ready) extend_tape(position)
  if (size == 1) {
    return(tape[[position]])
  }
  if (noting_blocks && size > 0) {
    block_starts[blocks_noted <<- blocks_noted + 1] <<- start
    block_sizes[blocks_noted] <<- size
  }
  tape[start + seq_len(size)]
}

uniforms_seen <- function() {
  if (!recording || length(steering) == 0) {
    return(list(uniforms = if (recording) uniforms, blocks = NULL))
  }
  # Any uniform that is in no block was drawn alone.
  sizes <- rep(1, if (length(steering) > 1) first_length else position)
  sizes[sequence(block_sizes, block_starts + 1)] <- 0
  sizes[block_starts + 1] <- block_sizes
  list(uniforms = seeded_tape[seq_len(max(longest, position))], blocks = sizes[sizes > 0])
}

pick_index <- function(count, size, replace, prob) {
  if (!replace && size > 1) {
    return(NULL)
  }
  u <- take(size)
  if (is.null(prob)) floor(u * count) + 1 else findInterval(u * sum(prob), cumsum(prob)) + 1
}

# Each takes R's own draw, and then the generator's arguments. NULL: it cannot be steered.
STEERED <- list(
  rexp = function(x, n, rate) -log1p(-take(length(x))) / rate,
  rnorm = function(x, n, mean, sd) stats::qnorm(take(length(x)), mean, sd),
  rgamma = function(x, n, ...) stats::qgamma(take(length(x)), ...),
  rchisq = function(x, n, df, ncp = 0) if (all(ncp == 0)) stats::qchisq(take(length(x)), df),
  rbinom = function(x, n, size, prob) stats::qbinom(take(length(x)), size, prob),
  sample.int = function(x, n, size, replace, prob, ...) {
    index <- pick_index(n, length(x), replace, prob)
    if (length(index)) as.vector(index, typeof(x))
  },
  sample = function(drawn, x, size, replace, prob) {
    counted <- length(x) == 1 && is.numeric(x) && is.finite(x) && x >= 1
    index <- pick_index(if (counted) x else length(x), length(drawn), replace, prob)
    if (length(index)) (if (counted) as.vector(index, typeof(drawn)) else x[index])
  }
)

# In place of a draw that was made as usual. Parameters may be longer than the draw.
steered_or <- function(drawn, steered) {
  if (is.null(steered)) drawn else steered[seq_along(drawn)]
}
