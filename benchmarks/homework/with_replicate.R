exponential <- function(n, rate) replicate(n, -log(1 - runif(1)) / rate)

weibull <- function(n, shape, scale) sapply(runif(n), function(u) scale * (-log(u))^(1 / shape))

discrete <- function(values, probs) {
  u <- runif(1)
  i <- 1
  while (u > sum(probs[1:i])) i <- i + 1
  values[i]
}

geometric <- function(p) floor(log(runif(1)) / log(1 - p)) + 1

poisson <- function(rate) {
  u <- runif(1)
  k <- 0
  total <- mass <- exp(-rate)
  while (u >= total) {
    k <- k + 1
    mass <- mass * rate / k
    total <- total + mass
  }
  k
}

binomial <- function(trials, p) {
  successes <- 0
  for (i in 1:trials) if (runif(1) < p) successes <- successes + 1
  successes
}

box_muller <- function(n) {
  z <- c()
  for (i in 1:ceiling(n / 2)) {
    u <- runif(2)
    z <- c(z, sqrt(-2 * log(u[1])) * c(cos(2 * pi * u[2]), sin(2 * pi * u[2])))
  }
  z[1:n]
}

gamma_rejection <- function() {
  repeat {
    y <- -1.5 * log(runif(1))
    if (runif(1) < sqrt(2 * exp(1) * y / 3) * exp(-y / 3)) return(y)
  }
}

beta_rejection <- function(a, b) {
  mode <- (a - 1) / (a + b - 2)
  top <- mode^(a - 1) * (1 - mode)^(b - 1)
  repeat {
    y <- runif(1)
    if (top * runif(1) < y^(a - 1) * (1 - y)^(b - 1)) return(y)
  }
}

normal_mixture <- function(weights, means, sds) {
  k <- sum(runif(1) > cumsum(weights)) + 1
  rnorm(1, means[k], sds[k])
}
