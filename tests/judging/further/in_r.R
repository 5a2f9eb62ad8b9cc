# A model-written right answer to each of the further laws and the processes, in base R.

normal <- function(n, mean, sd) mean + sd * sqrt(2 * rexp(n)) * sin(2 * pi * runif(n))

laplace <- function(n, loc, scale) {
  u <- runif(n)
  loc + scale * ifelse(u < 0.5, log(2 * u), -log(2 - 2 * u))
}

rayleigh <- function(n, sigma) sigma * sqrt(-2 * log(runif(n)))

triangular <- function(n, low, mode, high) {
  side <- ifelse(runif(n) < (mode - low) / (high - low), low, high)
  side + (mode - side) * sqrt(runif(n))
}

gamma <- function(n, shape, rate) {
  # Cheng's rejection from a log-logistic, for one more than the shape.
  a <- shape + 1
  width <- sqrt(2 * a - 1)
  kept <- numeric(0)
  while (length(kept) < n) {
    u <- runif(n)
    v <- log(u / (1 - u)) / width
    y <- a * exp(v)
    kept <- c(kept, y[a - log(4) + (a + width) * v - y >= log(u^2 * runif(n))])
  }
  kept[seq_len(n)] * runif(n)^(1 / shape) / rate
}

truncated_normal <- function(n, mean, sd, low, high) {
  qnorm(runif(n, pnorm(low, mean, sd), pnorm(high, mean, sd)), mean, sd)
}

negative_binomial <- function(n, successes, p) colSums(matrix(rgeom(n * successes, p), successes))

dirichlet <- function(n, alpha) {
  parts <- matrix(rgamma(n * length(alpha), alpha), n, byrow = TRUE)
  parts / rowSums(parts)
}

poisson_process <- function(rate, horizon) {
  times <- c()
  t <- rexp(1, rate)
  while (t <= horizon) {
    times <- c(times, t)
    t <- t + rexp(1, rate)
  }
  times
}

thinned_poisson_process <- function(intensity, bound, horizon) {
  times <- sort(runif(rpois(1, bound * horizon), 0, horizon))
  kept <- times[runif(length(times)) < intensity(times) / bound]
  list(times = kept, count = length(kept))
}

markov_chain <- function(n, matrix, start) {
  path <- c(start, integer(n))
  for (i in seq_len(n)) path[i + 1] <- sample(nrow(matrix), 1, prob = matrix[path[i], ])
  path
}

brownian_motion <- function(n, horizon, sigma) {
  cbind(t = seq(0, horizon, length.out = n + 1), w = c(0, cumsum(rnorm(n, 0, sigma * sqrt(horizon / n)))))
}

permutation <- function(size) {
  order <- seq_len(size)
  for (i in size:2) {
    j <- sample.int(i, 1)
    order[c(i, j)] <- order[c(j, i)]
  }
  order
}
