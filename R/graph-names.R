# Lays named values over named things.

# `value` in the order of `names`, if both have names, and else as it is. `name` is the argument's,
# and `unit` says what `names` belong to. Values named in `spare` may be there, and are left out.
match_by_name <- function(value, names, name, unit, spare = NULL) {
  given <- element_names(value)
  if (is.null(given) || is.null(names) || identical(given, names)) {
    return(value)
  }
  stats::setNames(value[name_order(given, names, name, unit, spare)], names)
}

# The names of a vector, or of an array that extends along one axis only.
element_names <- function(value) {
  long <- which(dim(value) > 1)
  if (length(dim(value)) < 2) names(value) else if (length(long) == 1) dimnames(value)[[long]]
}

# The place in `given` of each of `names`.
name_order <- function(given, names, name, unit, spare = NULL) {
  refuse <- function(faulty, format) {
    if (length(faulty) > 0) {
      fail(paste(format, "To go by position, use unname()."), name, quoted(faulty[1]), unit)
    }
  }
  refuse(setdiff(given, c(names, spare)), "`%s` has the name %s, but no %s has.")
  refuse(given[duplicated(given)], "`%s` has the name %s twice, so it matches no one %s.")
  refuse(names[duplicated(names)], "`%s` has the name %s, but so has more than one %s.")
  refuse(setdiff(names, given), "`%s` lacks the name %s, but needs a value for each %s.")
  match(names, given)
}
