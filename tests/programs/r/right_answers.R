# A model-written right answer to each of the 41 tasks, in base R.

# Inversion

uniform <- function(n, low, high) low + (high - low) * runif(n)
exponential <- function(n, rate) -log(1 - runif(n)) / rate
cauchy <- function(n, loc, scale) loc + scale * tan(pi * (runif(n) - 0.5))
weibull <- function(n, shape, scale) scale * (-log(runif(n)))^(1 / shape)
pareto <- function(n, shape, minimum) minimum / runif(n)^(1 / shape)
lomax <- function(n, shape) (1 - runif(n))^(-1 / shape) - 1
inverse_transform <- function(n, quantile) quantile(runif(n))

logistic <- function(n, loc, scale) {
  u <- runif(n)
  loc + scale * log(u / (1 - u))
}

P <- c(-0.322232431088, -1, -0.342242088547, -0.0204231210245, -0.0000453642210148)
Q <- c(0.099348462606, 0.588581570495, 0.531103462366, 0.10353775285, 0.0038560700634)
horner <- function(coefficients, y) Reduce(function(a, sum) a + y * sum, coefficients, right = TRUE)

normal_inversion <- function(n, mean, sd) {
  u <- runif(n)
  y <- sqrt(-2 * log(pmin(u, 1 - u)))
  mean + sd * sign(u - 0.5) * (y + horner(P, y) / horner(Q, y))
}

generalized_inverse <- function(n, cdf) {
  u <- runif(n)
  reach <- 1
  while (cdf(-reach) >= min(u) || cdf(reach) < max(u)) reach <- 2 * reach
  x <- rep(reach, n)
  while (reach > 1e-6) {
    x <- x - reach * (cdf(x - reach) >= u)
    reach <- reach / 2
  }
  x
}

# Discrete laws

bernoulli <- function(n, p) runif(n) < p
discrete <- function(n, values, probs) values[findInterval(runif(n), cumsum(probs)) + 1]
binomial <- function(n, trials, p) rowSums(matrix(bernoulli(n * trials, p), n))
geometric <- function(n, p) ceiling(log(runif(n)) / log(1 - p))
geometric_failures <- function(n, p) geometric(n, p) - 1

poisson <- function(n, rate) {
  k <- numeric(n)
  product <- runif(n)
  while (length(open <- which(product >= exp(-rate)))) {
    k[open] <- k[open] + 1
    product[open] <- product[open] * runif(length(open))
  }
  k
}

# Transformations

gamma_sum <- function(n, shape, rate) colSums(matrix(rexp(n * shape, rate), shape))
chi_square <- function(n, df) colSums(matrix(rnorm(n * df)^2, df))

beta_ratio <- function(n, a, b) {
  first <- gamma_sum(n, a, 1)
  first / (first + gamma_sum(n, b, 1))
}

box_muller <- function(n) {
  radius <- sqrt(-2 * log(runif(n)))
  angle <- runif(n, 0, 2 * pi)
  cbind(radius * cos(angle), radius * sin(angle))
}

disk_polar <- function(n) {
  radius <- sqrt(runif(n))
  angle <- 2 * pi * runif(n)
  data.frame(x = radius * cos(angle), y = radius * sin(angle))
}

# Multivariate normal

mvn_cholesky <- function(n, mean, cov) {
  t(mean + t(chol(cov)) %*% matrix(rnorm(n * length(mean)), ncol = n))
}

mvn_eigen <- function(n, mean, cov) {
  parts <- eigen(cov, symmetric = TRUE)
  roots <- sqrt(zapsmall(parts$values, 12))
  mean + parts$vectors %*% (roots * matrix(rnorm(n * length(mean)), ncol = n))
}

mvn_conditional <- function(n, mean, cov, observed) {
  free <- seq_len(length(mean) - length(observed))
  slope <- cov[free, -free, drop = FALSE] %*% solve(cov[-free, -free])
  centre <- drop(mean[free] + slope %*% (observed - mean[-free]))
  mvn_cholesky(n, centre, cov[free, free] - slope %*% cov[-free, free, drop = FALSE])
}

# Rejection

# `propose(k)` gives a vector or a matrix of k proposals, and `accept` a flag for each.
keep_accepted <- function(n, propose, accept) {
  kept <- NULL
  proposals <- 0
  while ((wanted <- n - NROW(kept)) > 0) {
    y <- as.matrix(propose(wanted))
    kept <- rbind(kept, y[accept(drop(y)), , drop = FALSE])
    proposals <- proposals + wanted
  }
  list(draws = kept, proposals = proposals)
}

accept_reject <- function(n, density, propose, proposal_density, bound) {
  accept <- function(y) runif(length(y)) * bound * proposal_density(y) <= density(y)
  keep_accepted(n, propose, accept)
}

gamma_rejection <- function(n) {
  g <- function(y) dexp(y, 2 / 3)
  accept_reject(n, function(y) dgamma(y, 1.5), function(k) rexp(k, 2 / 3), g, 1.2573167664)
}

half_normal_rejection <- function(n) {
  keep_accepted(n, rexp, function(y) runif(length(y)) <= exp(-(y - 1)^2 / 2))
}

normal_rejection <- function(n) {
  result <- half_normal_rejection(n)
  result$draws <- result$draws * sample(c(-1, 1), n, replace = TRUE)
  result
}

normal_mixture_rejection <- function(n) {
  f <- function(y) 0.2 * dnorm(y, -1, 0.8) + 0.8 * dnorm(y, 1, 0.5)
  accept_reject(n, f, rnorm, dnorm, 3.1250400357)
}

beta_rejection <- function(n, a, b) {
  kernel <- function(x) x^(a - 1) * (1 - x)^(b - 1)
  accept_reject(n, kernel, runif, dunif, kernel((a - 1) / (a + b - 2)))
}

ball_rejection <- function(n, dim) {
  cube <- function(k) matrix(runif(k * dim, -1, 1), k)
  keep_accepted(n, cube, function(y) rowSums(matrix(y^2, ncol = dim)) <= 1)
}

disk_rejection <- function(n) ball_rejection(n, 2)

ratio_of_uniforms <- function(n, kernel, u_max, v_min, v_max) {
  box <- function(k) cbind(runif(k, 0, u_max), runif(k, v_min, v_max))
  inside <- function(y) {
    y <- matrix(y, ncol = 2)
    y[, 1]^2 <= kernel(y[, 2] / y[, 1])
  }
  result <- keep_accepted(n, box, inside)
  list(result$draws[, 2] / result$draws[, 1], result$proposals)
}

cauchy_ratio <- function(n) ratio_of_uniforms(n, function(x) 1 / (1 + x^2), 1, -1, 1)

# Mixtures

normal_mixture <- function(n, weights, means, sds) {
  k <- sample(length(weights), n, replace = TRUE, prob = weights)
  rnorm(n, means[k], sds[k])
}

finite_mixture <- function(n, weights, components) {
  k <- discrete(n, seq_along(weights), weights)
  x <- numeric(n)
  for (i in unique(k)) x[k == i] <- components[[i]](sum(k == i))
  x
}

continuous_mixture <- function(n, draw_latent, draw_given) draw_given(draw_latent(n))
zero_inflated_exponential <- function(n, p, rate) rbinom(n, 1, 1 - p) * rexp(n, rate)
student_t <- function(n, df) rnorm(n, sd = sqrt(df / rchisq(n, df)))

student_t_scaled <- function(n, df, loc, scale) {
  rnorm(n, loc, scale / sqrt(rgamma(n, df / 2, rate = df / 2)))
}

# The source of uniforms

uniform_generator <- function(n, seed) {
  modulus <- 2^31 - 1
  u <- numeric(n)
  for (i in seq_len(n)) u[i] <- seed <- (48271 * seed) %% modulus
  u / modulus
}
