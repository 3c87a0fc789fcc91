# The call that a result keeps for update().

# The arguments that have a value for each row.
row_arguments <- c("x", "y", "data", "weights", "offset", "strata", "subset", "foldid")

# Stands in a call for a value that was left out of it.
left_out <- as.name("<data>")

# do.call() puts the function and the values themselves in a call. This names the function, and
# leaves out the values of the arguments in `drop`, which saveRDS() would otherwise write.
stored_call <- function(call, name, drop = row_arguments) {
  if (is.function(call[[1]])) call[[1]] <- call("::", quote(fusedpath), as.name(name))
  for (argument in intersect(drop, names(call))) {
    if (holds_values(call[[argument]])) call[[argument]] <- left_out
  }
  call
}

holds_values <- function(code) {
  if (is.call(code)) {
    return(any(vapply(as.list(code), holds_values, NA)))
  }
  !is.symbol(code) && !is.pairlist(code) && (is.list(code) || length(code) > 1)
}

# `call` with the named `changes`, where NULL removes an argument. `kept` has values for arguments
# that were left out.
updated_call <- function(call, changes, kept = list()) {
  if (!is.call(call)) fail("This result has no call to update. Fit it again.")
  if (sum(nzchar(names(changes))) < length(changes)) fail_unknown_argument("", character())
  arguments <- as.list(call)
  arguments[names(changes)] <- changes
  for (name in names(Filter(function(code) identical(code, left_out), arguments))) {
    if (is.null(kept[[name]])) {
      fail("update() needs `%s` again: it was given as a value, which was not kept.", name)
    }
    arguments[[name]] <- kept[[name]]
  }
  as.call(Filter(Negate(is.null), arguments))
}

#' Fit again with other arguments
#'
#' Changes the fit's call and evaluates it, as [stats::update()] does for other models. A fit made
#' by `do.call()` with `keep.data = FALSE` holds no data in its call, so give those again.
#'
#' @param object A fit of class `fusedlasso_path`.
#' @param ... Named arguments of the fitting function. `NULL` restores the default.
#' @param evaluate Logical. Whether to fit, or only to return the new call.
#' @return The new fit, or its call.
#' @examples
#' data <- simulate_chain(50, 120)
#' fit <- fusedlasso(data$x, data$y, lambda1 = 10, lambda2 = 500)
#' update(fit, lambda1 = 100)
#' @importFrom stats update
#' @export
update.fusedlasso_path <- function(object, ..., evaluate = TRUE) {
  changes <- match.call(expand.dots = FALSE)$...
  call <- updated_call(check_fit(object)[["call"]], changes, object[["data"]])
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}
