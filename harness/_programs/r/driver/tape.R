# Steering: every random number of a call is made from one uniform, read in turn from a tape.
# A library draw is the quantile of its uniform, so it keeps its law.

FIRST_TAPE_LENGTH <- 1024

steering <- steer <- tape <- seeded_tape <- first_stream <- blocks <- NULL
on_tape <- noting_blocks <- FALSE
position <- longest <- blocks_noted <- 0

load_tapes <- function(steers) {
  steering <<- steers
  first_stream <<- current_stream()
  seeded_tape <<- blocks <<- numeric()
  on_tape <<- FALSE
  position <<- longest <<- blocks_noted <<- 0
}

# Start call `i` of a request. Every steered call meets the same numbers, but for those chosen.
turn_tape <- function(i) {
  if (length(steering) == 0) {
    return()
  }
  use_stream(first_stream)
  longest <<- max(longest, position)
  steer <<- steering[[i]]
  tape <<- numeric()
  position <<- 0
  noting_blocks <<- i == 1
  on_tape <<- unusual <<- TRUE
}

extend_tape <- function(size) {
  size <- max(2 * size, FIRST_TAPE_LENGTH, length(steer$places))
  more <- size - length(seeded_tape)
  if (more > 0) seeded_tape <<- c(seeded_tape, from_other_stream(.Call(C_runif, more, 0, 1)))
  tape <<- seeded_tape[seq_len(size)]
  reached <- steer$places < size
  tape[steer$places[reached] + 1] <<- steer$uniforms[reached]
}

take <- function(size) {
  start <- position
  position <<- start + size
  if (position > length(tape)) extend_tape(position)
  if (noting_blocks && size > 0) blocks[blocks_noted <<- blocks_noted + 1] <<- size
  if (size == 1) tape[[position]] else tape[start + seq_len(size)]
}

tape_seen <- function() {
  list(uniforms = if (recording) seeded_tape[seq_len(max(longest, position))], blocks = blocks)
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
