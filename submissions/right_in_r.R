# Every task right, in R.
set.seed(1)

exponential <- function(n, lambda) -log(runif(n)) / lambda

normal_inversion <- function(n, mu, sigma) {
  p <- c(-0.322232431088, -1, -0.342242088547, -0.0204231210245, -0.0000453642210148)
  q <- c(0.099348462606, 0.588581570495, 0.531103462366, 0.10353775285, 0.0038560700634)
  u <- runif(n)
  y <- sqrt(-2 * log(pmin(u, 1 - u)))
  powers <- outer(y, 0:4, "^")
  z <- y + drop(powers %*% p) / drop(powers %*% q)
  mu + sigma * ifelse(u < 0.5, -z, z)
}

poisson <- function(n, lambda) {
  counts <- integer(n)
  log_product <- log(runif(n))
  while (any(going <- log_product >= -lambda)) {
    counts[going] <- counts[going] + 1L
    log_product[going] <- log_product[going] + log(runif(sum(going)))
  }
  counts
}

box_muller <- function(n) {
  radius <- sqrt(-2 * log(runif(n)))
  angle <- 2 * pi * runif(n)
  cbind(radius * cos(angle), radius * sin(angle))
}

disk_polar <- function(n) {
  radius <- sqrt(runif(n))
  angle <- 2 * pi * runif(n)
  data.frame(x = radius * cos(angle), y = radius * sin(angle))
}

mvn_cholesky <- function(n, mu, Sigma) {
  z <- matrix(rnorm(n * length(mu)), nrow = n)
  sweep(z %*% chol(Sigma), 2, mu, "+")
}

gamma_rejection <- function(n) {
  draws <- numeric(n)
  accepted <- 0
  proposals <- 0
  while (accepted < n) {
    proposals <- proposals + 1
    x <- -1.5 * log(runif(1))
    if (runif(1) * 1.2573167664 < dgamma(x, 1.5) / dexp(x, 2 / 3)) {
      accepted <- accepted + 1
      draws[accepted] <- x
    }
  }
  list(draws = draws, proposals = proposals)
}

hist(exponential(1e4, 2))

random_walk_metropolis <- function(n, density, start, step) {
  x <- rep(start, n)
  for (i in 2:n) {
    y <- rnorm(1, x[i - 1], step)
    x[i] <- if (runif(1) < density(y) / density(x[i - 1])) y else x[i - 1]
  }
  list(x = x, accepted = mean(diff(x) != 0))
}

antithetic_integral <- function(n, f, low, high) {
  x <- runif(n / 2, low, high)
  (high - low) * mean(f(c(x, low + high - x)))
}
