# Model-written right answers in R, of unusual form or method.

exponential <- function(n, rate) {
  if (n == 0) return(numeric(0))
  c(-log(runif(1)) / rate, exponential(n - 1, rate))
}

weibull <- function(n, shape, scale) {
  vapply(runif(n), function(u) {
    uniroot(function(x) 1 - exp(-(x / scale)^shape) - u, c(0, 1000), tol = 1e-8)$root
  }, 0)
}

logistic <- function(n, loc, scale) {
  u <- runif(n)
  data.frame(u = u, x = loc + scale * log(u / (1 - u)))
}

generalized_inverse <- function(n, cdf) {
  grid <- seq(-30, 30, by = 5e-4)
  grid[findInterval(runif(n), cummax(cdf(grid)), left.open = TRUE) + 1]
}

bernoulli <- function(n, p) runif(n) < p

discrete <- function(n, values, probs) {
  order <- order(probs, decreasing = TRUE)
  values[order][findInterval(runif(n), cumsum(probs[order])) + 1]
}

geometric <- function(n, p) {
  ceiling(log(runif(n)) / log(1 - p))
}

box_muller <- function(n) {
  kept <- matrix(0, 0, 2)
  while (nrow(kept) < n) {
    v <- matrix(runif(2 * n, -1, 1), n)
    s <- rowSums(v^2)
    kept <- rbind(kept, (v * sqrt(pmax(-2 * log(s) / s, 0)))[s < 1, , drop = FALSE])
  }
  list(x = kept[1:n, 1], y = kept[1:n, 2])
}

half_normal_rejection <- function(n) {
  x <- numeric(0)
  tried <- 0
  while (length(x) < n) {
    y <- rexp(n - length(x))
    tried <- tried + length(y)
    x <- c(x, y[runif(length(y)) < exp(-(y - 1)^2 / 2)])
  }
  list(M = sqrt(2 * exp(1) / pi), sample = x, theoretical_rate = 0.76, rate = n / tried)
}

normal_rejection <- function(n) half_normal_rejection(n)$sample * sample(c(-1, 1), n, TRUE)

gamma_rejection <- function(n) {
  y <- rexp(2 * n + 60, 2 / 3)
  x <- y[runif(2 * n + 60) < sqrt(2 * exp(1) * y / 3) * exp(-y / 3)]
  x[1:n]
}

beta_rejection <- function(n, a, b) {
  x <- numeric(0)
  while (length(x) < n) {
    y <- runif(4 * n)
    x <- c(x, y[4 * runif(4 * n) < dbeta(y, a, b)])
  }
  structure(head(x, n), bound = 4)
}

cauchy_ratio <- function(n) {
  one <- function() {
    u <- runif(1)
    v <- runif(1, -1, 1)
    if (u^2 + v^2 < 1) v / u else one()
  }
  replicate(n, one())
}

mvn_eigen <- function(n, mean, cov) {
  parts <- svd(cov)
  root <- parts$u %*% diag(sqrt(zapsmall(parts$d))) %*% t(parts$u)
  as.data.frame(sweep(matrix(rnorm(n * length(mean)), n) %*% root, 2, mean, "+"))
}

normal_mixture <- function(n, weights, means, sds) {
  component <- sample(seq_along(weights), n, TRUE, weights)
  list(x = rnorm(n, means[component], sds[component]), component = component)
}

chi_square <- function(n, df) colSums(matrix(rnorm(n * df), df)^2)

student_t <- function(n, df) rnorm(n) * sqrt(df / chi_square(n, df))
