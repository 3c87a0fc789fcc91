# `shop` has three planted groups, `age` a step at 45, and `noise` no effect.
shop_data <- function(n = 400, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(
    shop = factor(sample(letters[1:6], n, TRUE)), grade = ordered(sample(1:4, n, TRUE)),
    age = sample(20:70, n, TRUE), noise = sample(c("u", "v", "w"), n, TRUE), z = rnorm(n, 1),
    exposure = runif(n, 0.5, 2), w = sample(3, n, TRUE), site = sample(c("north", "s"), n, TRUE)
  )
  eta <- c(0, 1, 0, -1, 1, -1)[data$shop] + (data$age > 45) + data$z / 2 - 1
  data$y <- eta + rnorm(n, sd = 0.5)
  data$count <- rpois(n, data$exposure * exp(eta))
  data$sold <- rbinom(n, 1, plogis(eta))
  data$time <- ceiling(20 * rexp(n, exp(eta)))
  data$event <- runif(n) < 0.8
  data
}

# A penalty under which every term fuses whole.
vast <- 1e8

expect_same_model <- function(ours, theirs, tolerance = 1e-6) {
  expect_equal(fitted(ours), fitted(theirs), tolerance = tolerance)
  expect_equal(coef(ours)[names(coef(theirs))], coef(theirs), tolerance = tolerance)
  expect_equal(c(logLik(ours)), c(logLik(theirs)), tolerance = tolerance)
}

glm_limits <- glm.control(epsilon = 1e-13, maxit = 100)

members_of <- function(fit, term, ...) {
  groups <- fused_groups(fit, ...)
  unclass(groups$members[groups$term == term])
}
