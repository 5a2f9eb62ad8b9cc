exponential <- function(n, rate) {
  x <- numeric(n)
  for (i in 1:n) x[i] <- -log(1 - runif(1)) / rate
  x
}

weibull <- function(n, shape, scale) {
  x <- numeric(n)
  for (i in 1:n) x[i] <- scale * (-log(runif(1)))^(1 / shape)
  x
}

discrete <- function(n, values, probs) {
  u <- runif(n)
  x <- numeric(n)
  for (i in 1:n) x[i] <- values[min(which(u[i] <= cumsum(probs)))]
  x
}

geometric <- function(n, p) {
  x <- numeric(n)
  for (i in 1:n) {
    trials <- 1
    while (runif(1) > p) trials <- trials + 1
    x[i] <- trials
  }
  x
}

poisson <- function(n, rate) {
  x <- numeric(n)
  for (i in 1:n) {
    k <- 0
    product <- runif(1)
    while (product >= exp(-rate)) {
      k <- k + 1
      product <- product * runif(1)
    }
    x[i] <- k
  }
  x
}

binomial <- function(n, trials, p) {
  x <- numeric(n)
  for (i in 1:n) x[i] <- sum(runif(trials) < p)
  x
}

box_muller <- function(n) {
  x <- matrix(0, n, 2)
  for (i in 1:n) {
    radius <- sqrt(-2 * log(runif(1)))
    angle <- 2 * pi * runif(1)
    x[i, ] <- c(radius * cos(angle), radius * sin(angle))
  }
  x
}

gamma_rejection <- function(n) {
  x <- numeric(n)
  k <- tries <- 0
  while (k < n) {
    y <- rexp(1, 2 / 3)
    tries <- tries + 1
    if (runif(1) < dgamma(y, 1.5) / (1.26 * dexp(y, 2 / 3))) {
      k <- k + 1
      x[k] <- y
    }
  }
  list(x = x, tries = tries)
}

beta_rejection <- function(n, a, b) {
  top <- dbeta((a - 1) / (a + b - 2), a, b)
  x <- numeric(n)
  k <- 0
  while (k < n) {
    u <- runif(1)
    y <- runif(1)
    if (u < dbeta(y, a, b) / top) {
      k <- k + 1
      x[k] <- y
    }
  }
  x
}

normal_mixture <- function(n, weights, means, sds) {
  x <- numeric(n)
  for (i in 1:n) {
    k <- sample(seq_along(weights), 1, prob = weights)
    x[i] <- rnorm(1, means[k], sds[k])
  }
  x
}
