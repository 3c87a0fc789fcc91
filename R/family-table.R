# All that R knows about each family. An entry is a function of the family's parameter, if it has
# one, and gives a list:
#   label       its name in prose
#   link, mean  the link and its inverse
#   variance    of a row of weight 1, given the linear predictor
#   deviance    of a row of weight 1, given its response and linear predictor
#   constant    the part of the log-likelihood that depends on the data alone
#   profile     the rest, at each point of a fit, with any dispersion at its estimate
#   dispersion  whether there is one to estimate
#   response    checks `y`, and gives the per-row vectors that the solver takes
#   measures    of held-out error
#   residuals   their types, the default first
#   unbounded   why there may be no finite optimum

# What differs from a log link with no dispersion.
new_family <- function(...) {
  utils::modifyList(val = list(...), list(
    link = log,
    mean = exp,
    profile = function(fit) -fit$path$loss,
    dispersion = FALSE,
    response = function(y, rows, arguments) list(y = check_column(y, rows, negative = FALSE)),
    measures = c("deviance", "mse", "mae"),
    residuals = c("deviance", "pearson", "response"),
    unbounded = "the zero counts are separable"
  ))
}

gaussian_family <- function(...) {
  new_family(
    label = "Gaussian",
    link = identity,
    mean = identity,
    variance = function(eta) 1,
    deviance = function(y, eta) (y - eta)^2,
    constant = function(data) sum(log(data$weights[data$weights > 0])) / 2,
    profile = function(fit) -fit$nobs / 2 * (log(2 * pi * fit$path$deviance / fit$nobs) + 1),
    dispersion = TRUE,
    response = function(y, rows, arguments) list(y = check_column(y, rows)),
    residuals = c("response", "deviance", "pearson")
  )
}

logistic_family <- function(...) {
  new_family(
    label = "Logistic",
    link = stats::qlogis,
    mean = stats::plogis,
    variance = stats::dlogis,
    deviance = function(y, eta) {
      2 * (x_log_x(y) + x_log_x(1 - y) - y * eta - stats::plogis(-eta, log.p = TRUE))
    },
    constant = function(data) {
      trials <- data$trials
      hits <- data$y * trials
      ways <- lgamma(trials + 1) - lgamma(hits + 1) - lgamma(trials - hits + 1)
      sum((data$weights / trials * ways)[data$weights > 0])
    },
    response = function(y, rows, arguments) logistic_response(y, rows, arguments$weights),
    measures = c("deviance", "mse", "mae", "class", "auc"),
    unbounded = "the classes are separable"
  )
}

poisson_family <- function(...) {
  new_family(
    label = "Poisson",
    variance = exp,
    deviance = function(y, eta) 2 * (x_log_x(y) - y - y * eta + exp(eta)),
    constant = function(data) -sum(data$weights * lgamma(data$y + 1))
  )
}

cox_family <- function(...) {
  new_family(
    label = "Cox",
    constant = function(data) 0,
    response = function(y, rows, arguments) cox_response(y, rows, arguments$strata),
    measures = c("deviance", "concordance"),
    residuals = c("martingale", "deviance"),
    unbounded = "the likelihood is monotone"
  )
}

gamma_family <- function(...) {
  new_family(
    label = "Gamma",
    variance = function(eta) exp(2 * eta),
    deviance = function(y, eta) 2 * (expm1(log(y) - eta) - (log(y) - eta)),
    constant = function(data) -sum(data$weights * log(data$y)),
    # As in glm(), the dispersion is the deviance per unit weight.
    profile = function(fit) {
      shape <- fit$total.weight / fit$path$deviance
      fit$total.weight * (stats::dgamma(1, shape, rate = shape, log = TRUE) - 1 / 2)
    },
    dispersion = TRUE,
    response = function(y, rows, arguments) positive_response(y, rows)
  )
}

# `power` is strictly between 1 and 2. The density has no closed form, so neither has the constant.
tweedie_family <- function(power) {
  new_family(
    label = sprintf("Tweedie (power %.4g)", power),
    variance = function(eta) exp(power * eta),
    deviance = function(y, eta) {
      bend <- function(rate) expm1(rate * (eta - log(y))) / rate
      deviance <- 2 * y^(2 - power) * (bend(2 - power) - bend(1 - power))
      deviance[y == 0] <- 2 * exp((2 - power) * eta[y == 0]) / (2 - power)
      deviance
    },
    constant = function(data) NA_real_,
    dispersion = TRUE,
    unbounded = "the zero responses are separable"
  )
}

negative_binomial_family <- function(theta) {
  new_family(
    label = sprintf("Negative binomial (theta %.4g)", theta),
    variance = function(eta) exp(eta) + exp(2 * eta) / theta,
    deviance = function(y, eta) {
      log_inflation <- -stats::plogis(log(theta) - eta, log.p = TRUE)
      2 * (x_log_x(y) - y * eta + (y + theta) * (log_inflation - log1p(y / theta)))
    },
    constant = function(data) {
      y <- data$y
      -sum(data$weights * (lbeta(theta, y + 1) + log(theta + y) + y * log(theta)))
    }
  )
}

family_table <- list(
  gaussian = gaussian_family, logistic = logistic_family, poisson = poisson_family,
  cox = cox_family, gamma = gamma_family, tweedie = tweedie_family,
  negative.binomial = negative_binomial_family
)

x_log_x <- function(x) {
  ifelse(x > 0, x * log(x), 0)
}
