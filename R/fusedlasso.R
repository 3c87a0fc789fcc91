#' Fit the fused lasso over a grid of penalties
#'
#' Minimises
#' \deqn{\mathrm{loss}(b_0 + \mathrm{offset} + x b) + \lambda_1 \sum_k w_k |b_k| +
#'   \lambda_2 \sum_{(k,l) \in E} w_{kl} |b_k - b_l|}{loss(b0 + offset + x b) +
#'   lambda1 * sum(w_k |b_k|) + lambda2 * sum(w_kl |b_k - b_l|)}
#' at every pair of `lambda1` and `lambda2`, and proves each solution optimal.
#'
#' The loss is a weighted **sum** over the rows: half the squared error (`fusedlasso()`), the
#' negative log-likelihood less its constant (`fusedlasso.logistic()`, `fusedlasso.poisson()`), or
#' the negative log partial likelihood as [survival::coxph()] defines it (`fusedlasso.cox()`). No
#' weight is rescaled. [fusedpath-migration] converts the penalties of other packages.
#'
#' @section Families:
#' `family` is `"gaussian"`, `"logistic"` (or `"binomial"`), `"poisson"`, `"cox"`, `"Gamma"` (with a
#' log link), or one of these objects. With `eta` the linear predictor and `mu = exp(eta)`:
#'
#' | Family object | Loss of a row |
#' | --- | --- |
#' | `gaussian()` | `(y - eta)^2 / 2` |
#' | `binomial()` | `log(1 + mu) - y * eta` |
#' | `poisson()` | `mu - y * eta` |
#' | `Gamma("log")` | `y / mu + eta` |
#' | `statmod::tweedie(p, link.power = 0)` | `y * mu^(1 - p) / (p - 1) + mu^(2 - p) / (2 - p)` |
#' | `MASS::negative.binomial(theta)` | `(y + theta) * log(1 + mu / theta) - y * eta` |
#'
#' The Tweedie power `p` is from 1, which is Poisson, to 2, which is Gamma. Neither it nor `theta`
#' is estimated, and no dispersion enters the loss. Other families and links are refused.
#'
#' @section The grid:
#' A missing lambda gets a logarithmic grid down from its exact maximum, [lambda_max()]. If that is
#' zero, or its null model has no finite optimum, the grid starts instead from the largest gradient
#' of the loss at zero coefficients, or from 1 if that is zero too. A missing `lambda2` on a graph
#' with no edges is just 0.
#'
#' Each `lambda2` has its own path down `lambda1`. A path ends after its first point with more than
#' `max.nonzero` non-zero coefficients, or more than `max.groups` fused groups. An automatic
#' `lambda1` grid also ends once the fit is saturated: it explains 99.9% of the deviance that the
#' intercept and the unpenalised columns leave. `print()` says what ended a path.
#'
#' @section Points with no optimum:
#' Any loss but Gaussian or Gamma can fall for ever along a direction that the penalty leaves free:
#' `unpenalized` columns that separate the classes, say, or a whole fused component at
#' `lambda1 = 0`. Such a point is kept with `status` `"unbounded"`, and a warning names it. Its
#' coefficients are wherever the solver stopped.
#'
#' @section Limits:
#' A grid has at most a million points, and a fit at most 2^31 runs of equal coefficients. The
#' weighted norms of `y` and of the largest column of `x` must lie between 1e-70 and 1e70, or be
#' zero. See [graphs] for the limits on nodes and edges.
#'
#' @param x Numeric, integer or logical matrix, data frame of such columns, or any `Matrix`. Sparse
#'   stays sparse.
#' @param y The response, one for each row of `x`.
#'   * Gaussian: a numeric vector.
#'   * Logistic: 0 and 1, logical, a two-level factor whose second level is the success,
#'     `cbind(successes, failures)`, or proportions with the trials as `weights`.
#'   * Poisson and negative binomial: non-negative counts. Give `log(exposure)` as the `offset`.
#'   * Gamma: positive numbers. Tweedie: non-negative numbers.
#'   * Cox: a [survival::Surv()] object, right-censored or (start, stop].
#' @param graph Anything that [as_penalty_graph()] takes, over the penalised columns. `NULL` is a
#'   chain in their order.
#' @param lambda1,lambda2 Numeric vectors of non-negative penalties on the coefficients and on their
#'   differences, or `NULL` for an automatic grid.
#' @param ... Must be empty.
#' @param weights Numeric vector of non-negative observation weights.
#' @param offset Numeric vector added to the linear predictor.
#' @param penalty.factor Numeric vector of non-negative weights \eqn{w_k}, one for each penalised
#'   column, matched by name if both have names. `Inf` holds a coefficient at zero, even at
#'   `lambda1 = 0`.
#' @param unpenalized Character or integer vector: the columns that are free of both penalties.
#'   `graph` and `penalty.factor` describe the other columns.
#' @param intercept Logical. Whether to fit an unpenalised intercept.
#' @param standardize Logical. Whether to penalise the coefficients of columns scaled to unit
#'   variance (weighted, dividing by the total weight). Results are on the original scale, where
#'   fused coefficients are then no longer equal. A constant column is scaled to size 1.
#' @param method String. `"exact"`, or one of the paper's approximations, `"huber"` and `"naive"`.
#'   See `vignette("paper", package = "fusedpath")`.
#' @param nlambda1,nlambda2 Whole numbers: the lengths of the automatic grids.
#' @param lambda.min.ratio Number: the least value of an automatic grid, as a share of its largest.
#' @param max.nonzero Number. A path ends after its first point with more non-zero coefficients.
#' @param max.groups Number. A path ends after its first point with more non-zero fused groups.
#' @param family String, or a family object as for [stats::glm()]; see Families.
#' @param control List from [fusedlasso.control()].
#' @param strata Vector with the stratum of each row. Each has its own baseline hazard.
#' @param ties String: how to treat tied event times.
#' @return An object of class `fusedlasso_path`: plain R data that `saveRDS()` keeps whole. Its
#'   `path` is a data frame with a row for each point, `lambda2` decreasing and `lambda1` decreasing
#'   within it:
#'   * `nonzero`: the number of non-zero coefficients, apart from the intercept;
#'   * `df`: the number of non-zero fused groups, each `unpenalized` column being one;
#'   * `deviance`, `loss` and `objective`, which is the loss plus the penalties;
#'   * `kkt`: the certificate (see [certify()]), or `NA` for an approximate method;
#'   * `converged`, and `status`: `"converged"`, `"unconverged"` or `"unbounded"`.
#' @seealso [coef()][coef.fusedlasso_path], [predict()][predict.fusedlasso_path],
#'   [plot()][plot.fusedlasso_path], [fused_groups()], and [cv.fusedlasso()] to choose a point.
#' @references Höfling H, Binder H, Schumacher M (2010). A coordinate-wise optimization algorithm
#'   for the Fused Lasso. arXiv:1011.6409.
#' @examples
#' set.seed(1)
#' data <- simulate_chain(100, 300)
#' fit <- fusedlasso(data$x, data$y)
#' fit
#' fused_groups(fit, lambda1 = 100, lambda2 = 2000)
#'
#' data <- simulate_chain(100, 300, family = "cox")
#' fusedlasso.cox(data$x, data$y, lambda1 = 2, lambda2 = c(20, 50))
#' @export
fusedlasso <- function(x, y, graph = NULL, lambda1 = NULL, lambda2 = NULL, ...,
                       weights = NULL, offset = NULL, penalty.factor = NULL,
                       unpenalized = NULL, intercept = TRUE, standardize = FALSE,
                       method = c("exact", "huber", "naive"),
                       nlambda1 = 50, nlambda2 = 20, lambda.min.ratio = 1e-4,
                       max.nonzero = Inf, control = fusedlasso.control(),
                       max.groups = Inf, family = "gaussian") {
  check_dots_empty(...)
  fit_call(family, as.list(environment()), match.call(), "fusedlasso")
}

#' @rdname fusedlasso
#' @export
fusedlasso.logistic <- function(x, y, graph = NULL, lambda1 = NULL, lambda2 = NULL, ...,
                                weights = NULL, offset = NULL, penalty.factor = NULL,
                                unpenalized = NULL, intercept = TRUE, standardize = FALSE,
                                method = c("exact", "huber", "naive"),
                                nlambda1 = 50, nlambda2 = 20, lambda.min.ratio = 1e-4,
                                max.nonzero = Inf, control = fusedlasso.control(),
                                max.groups = Inf) {
  check_dots_empty(...)
  fit_call("logistic", as.list(environment()), match.call(), "fusedlasso.logistic")
}

#' @rdname fusedlasso
#' @export
fusedlasso.poisson <- function(x, y, graph = NULL, lambda1 = NULL, lambda2 = NULL, ...,
                               weights = NULL, offset = NULL, penalty.factor = NULL,
                               unpenalized = NULL, intercept = TRUE, standardize = FALSE,
                               method = c("exact", "huber", "naive"),
                               nlambda1 = 50, nlambda2 = 20, lambda.min.ratio = 1e-4,
                               max.nonzero = Inf, control = fusedlasso.control(),
                               max.groups = Inf) {
  check_dots_empty(...)
  fit_call("poisson", as.list(environment()), match.call(), "fusedlasso.poisson")
}

#' @rdname fusedlasso
#' @export
fusedlasso.cox <- function(x, y, graph = NULL, lambda1 = NULL, lambda2 = NULL, ...,
                           weights = NULL, offset = NULL, penalty.factor = NULL,
                           unpenalized = NULL, standardize = FALSE,
                           method = c("exact", "huber", "naive"),
                           nlambda1 = 50, nlambda2 = 20, lambda.min.ratio = 1e-4,
                           max.nonzero = Inf, control = fusedlasso.control(),
                           strata = NULL, ties = c("efron", "breslow"), max.groups = Inf) {
  check_dots_empty(...)
  fit_call("cox", as.list(environment()), match.call(), "fusedlasso.cox")
}
