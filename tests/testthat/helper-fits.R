# The summed column of each group at a fit's only point.
group_columns <- function(fit, x) {
  x <- as.matrix(x) %*% diag(fit$scale, ncol(x))
  sum_of <- function(members) rowSums(x[, members, drop = FALSE])
  vapply(fused_groups(fit)$members, sum_of, numeric(nrow(x)))
}

# A column for every level of each factor in `frame`, and the graph of a chain along each.
full_dummies <- function(frame) {
  blocks <- lapply(frame, function(column) {
    diag(nlevels(factor(column)))[factor(column), , drop = FALSE]
  })
  terms <- rep(seq_along(blocks), vapply(blocks, ncol, 1L))
  list(x = do.call(cbind, blocks), graph = chain_graph(length(terms), groups = terms))
}

as_sparse <- function(x) {
  Matrix::Matrix(x, sparse = TRUE)
}

precise_glm <- function(formula, family, ...) {
  call <- match.call()
  call[[1]] <- quote(stats::glm)
  call$control <- list(epsilon = 1e-13, maxit = 300)
  eval(call, parent.frame())
}

# A one-point fit, edited so that every column is a group of its own.
with_lone_columns <- function(fit) {
  each <- seq_len(fit$model$columns)
  fit$groups[c("runs", "first", "length", "group", "value")] <-
    list(length(each), each, rep(1L, length(each)), each, as.double(each))
  fit
}
