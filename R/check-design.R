# Checks `x` or `newx`, and gives a double matrix or a dgCMatrix: the same one, if it already is.

check_design <- function(x, name, missing = FALSE) {
  x <- as_design(x, name)
  if (nrow(x) == 0 || ncol(x) == 0) {
    fail("`%s` has %s and %s.", name, counted(nrow(x), "row"), counted(ncol(x), "column"))
  }
  values <- stored_values(x)
  # One pass with no allocation clears nearly every matrix.
  if (!is.finite(sum(values))) {
    bad <- if (missing) is.infinite(values) else !is.finite(values)
    if (any(bad)) fail_not_finite(x, which(bad)[1], name, missing)
  }
  x
}

stored_values <- function(x) {
  if (isS4(x)) x@x else x
}

# The rows of some of the stored values.
rows_of <- function(x, index) {
  if (isS4(x)) x@i[index] + 1 else (index - 1) %% nrow(x) + 1
}

incomplete_rows <- function(x) {
  if (anyNA(stored_values(x))) unique(rows_of(x, which(is.na(stored_values(x))))) else integer()
}

as_design <- function(x, name) {
  if (inherits(x, "Matrix")) {
    sparse <- as_general_sparse(x, name)
    return(if (inherits(x, "denseMatrix")) as.matrix(sparse) else sparse)
  }
  if (is.data.frame(x)) x <- frame_as_matrix(x, name)
  if (!is.matrix(x)) {
    fail("`%s` must be a matrix, a data frame or a Matrix, but is %s.", name, describe(x))
  }
  if (!is.numeric(x) && !is.logical(x)) {
    fail("`%s` must be numeric, but is a matrix of type %s.", name, typeof(x))
  }
  if (!is.double(x)) storage.mode(x) <- "double"
  x
}

frame_as_matrix <- function(x, name) {
  usable <- vapply(x, function(column) is.numeric(column) || is.logical(column), NA)
  if (!all(usable)) {
    first <- which(!usable)[1]
    fail(
      "`%s` must be numeric, but %s is of class %s. %s",
      name, column_label(x, first), class(x[[first]])[1], coding_advice(name)
    )
  }
  as.matrix(x)
}

# R's default coding has no column for the first level, which then could never fuse with another.
coding_advice <- function(name) {
  if (name != "x") {
    return("Code it as numbers.")
  }
  paste(
    "To fuse the levels of a factor, use fusedreg(), or give every level a dummy column, as",
    "model.matrix(~ f - 1) does."
  )
}

fail_not_finite <- function(x, first, name, missing) {
  column <- if (isS4(x)) findInterval(first - 1, x@p) else (first - 1) %/% nrow(x) + 1
  fail(
    "`%s` must have no %s values, but row %.0f, %s is %s. Remove or impute it.",
    name, if (missing) "infinite" else "missing or infinite", rows_of(x, first),
    column_label(x, column), format(stored_values(x)[[first]])
  )
}

column_label <- function(x, column) {
  name <- colnames(x)[column]
  sprintf("column %.0f%s", column, if (is.null(name)) "" else sprintf(" (%s)", quoted(name)))
}

# New rows, with the columns of the model in its order. They may have missing values.
check_new_design <- function(newx, model) {
  if (is.vector(newx, "numeric")) newx <- if (model$columns == 1) matrix(newx) else t(newx)
  if (inherits(newx, "Matrix")) newx <- as_design(newx, "newx")
  given <- colnames(newx)
  if (!is.null(given) && !is.null(model$names) && !identical(given, model$names)) {
    if (is.data.frame(newx)) newx <- as.data.frame(newx)
    newx <- newx[, match_columns(model$names, given), drop = FALSE]
  }
  newx <- check_design(newx, "newx", missing = TRUE)
  if (ncol(newx) != model$columns) {
    fail("`newx` has %s, but the fit has %d.", counted(ncol(newx), "column"), model$columns)
  }
  newx
}

match_columns <- function(wanted, given) {
  absent <- setdiff(wanted, given)
  if (length(absent) > 0) {
    fail("`newx` has no column %s. To match by position, use unname().", listing(quoted(absent)))
  }
  twice <- intersect(c(wanted[duplicated(wanted)], given[duplicated(given)]), wanted)
  if (length(twice) > 0) {
    fail("Two columns are named %s. To match `newx` by position, use unname().", quoted(twice[1]))
  }
  match(wanted, given)
}
