# Right answers to the chain and estimator tasks, in the forms that R invites.

random_walk_metropolis <- function(n, density, start, step) {
  x <- numeric(n)
  x[1] <- start
  k <- 0
  for (i in 2:n) {
    y <- rnorm(1, x[i - 1], step)
    if (runif(1) <= density(y) / density(x[i - 1])) x[i] <- y else {
      x[i] <- x[i - 1]
      k <- k + 1
    }
  }
  list(k = k, x = x)
}

independence_metropolis <- function(n, density, propose, proposal_density, start) {
  y <- propose(n)
  w <- function(z) density(z) / proposal_density(z)
  now <- start
  held <- took <- numeric(n)
  for (i in 1:n) {
    took[i] <- runif(1) < w(y[i]) / w(now)
    if (took[i]) now <- y[i]
    held[i] <- now
  }
  data.frame(t = 1:n, proposal = y, took = took, held = held)
}

gibbs_normal <- function(n, rho, start) {
  X <- matrix(start, n + 1, 2, byrow = TRUE)
  s <- sqrt(1 - rho^2)
  for (i in 1:n + 1) {
    X[i, 1] <- rnorm(1, rho * X[i - 1, 2], s)
    X[i, 2] <- rnorm(1, rho * X[i, 1], s)
  }
  X
}

mc_integral <- function(n, f, low, high) {
  y <- (high - low) * f(runif(n, low, high))
  c(estimate = mean(y), se = sd(y) / sqrt(n))
}

antithetic_integral <- function(n, f, low, high) {
  u <- runif(n / 2)
  v <- 1 - u
  (high - low) * mean(f(low + (high - low) * c(u, v)))
}

control_variate_integral <- function(n, f, low, high) {
  x <- runif(n, low, high)
  b <- cov(f(x), x) / var(x)
  y <- (high - low) * (f(x) - b * (x - (low + high) / 2))
  list(theta = mean(y), std.error = sd(y) / sqrt(n))
}

stratified_integral <- function(n, f, low, high, strata) {
  edges <- seq(low, high, length.out = strata + 1)
  means <- sapply(1:strata, function(j) mean(f(runif(n / strata, edges[j], edges[j + 1]))))
  (high - low) * mean(means)
}

importance_integral <- function(n, f, propose, proposal_density) {
  x <- propose(n)
  y <- f(x) / proposal_density(x)
  c(mean(y), sd(y) / sqrt(n))
}

mc_interval <- function(n, f, low, high, level) {
  y <- (high - low) * f(runif(n, low, high))
  mean(y) + c(-1, 1) * qnorm((1 + level) / 2) * sd(y) / sqrt(n)
}
