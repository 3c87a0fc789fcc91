# The nodes of a graph as the horizontal axis of a plot. Such an axis has the place that each node
# is `at` and a `label`, and may have `names` to write at `names_at`.

# Where each column lies along an axis. Names that are all increasing numbers, such as "900 nm",
# are taken as positions.
column_axis <- function(model) {
  names <- model$names[model$penalized]
  pattern <- "^([0-9]+[.]?[0-9]*) ?([[:alpha:]]*)$"
  if (length(names) > 1 && all(grepl(pattern, names))) {
    at <- as.numeric(sub(pattern, "\\1", names))
    unit <- unique(sub(pattern, "\\2", names))
    if (length(unit) == 1 && !is.unsorted(at, strictly = TRUE)) {
      return(list(at = at, label = paste0("Position", if (nzchar(unit)) sprintf(" (%s)", unit))))
    }
  }
  list(at = model$penalized, label = "Column")
}

# The same, with other names written out if there is room for them all.
chain_axis <- function(model) {
  axis <- column_axis(model)
  if (axis$label == "Column" && length(axis$at) <= 60) {
    axis[c("names", "names_at")] <- list(model$names[model$penalized], axis$at)
  }
  axis
}

# Other graphs have no order of their own, so their nodes are sorted by value, each fused group
# together. Neighbours in a group are `joined`, and every other group has a band.
group_axis <- function(fit) {
  model <- fit$model
  runs <- fit$groups
  group <- integer(model$columns)
  group[sequence(runs$length, from = runs$first)] <- rep(runs$group, runs$length)
  group <- group[model$penalized]
  sorted <- order(penalized_values(fit)[model$penalized], group)
  group <- group[sorted]
  size <- length(group)
  same <- group[-1] == group[-size]
  first <- which(c(TRUE, !same))
  last <- c(first[-1] - 1, size)
  inside <- which(same & group[-1] != 0)
  axis <- list(
    at = order(sorted), joined = list(from = sorted[inside], to = sorted[inside + 1]),
    bands = if (length(first) <= 200) c(first, size + 1) - 0.5
  )
  names <- model$penalized[sorted]
  names <- if (is.null(model$names)) as.character(names) else model$names[names]
  if (size <= 120) {
    return(c(axis, list(names = names, names_at = seq_len(size))))
  }
  # With no room for every name, the largest groups go by their first member.
  large <- sort(utils::head(order(first - last), 60))
  others <- ifelse(last > first, sprintf(" +%.0f", last - first), "")[large]
  c(axis, list(names = paste0(names[first[large]], others), names_at = (first + last)[large] / 2))
}

# A plot along such an axis, on which `marks()` draws.
draw_on_nodes <- function(axis, defaults, ..., marks) {
  named <- !is.null(axis[["names"]])
  defaults <- c(defaults, list(x = range(axis$at), xlab = if (named) "" else axis$label))
  if (named) {
    room <- room_for_names(axis$names, 1)
    old <- graphics::par(mar = room$mar)
    on.exit(graphics::par(old))
    defaults[c("x", "xaxt")] <- list(defaults$x + c(-0.5, 0.5), "n")
  }
  draw_frame(defaults, ...)
  if (named) draw_names(room, axis$names_at)
  even <- which(seq_along(axis$bands[-1]) %% 2 == 0)
  if (length(even) > 0) {
    height <- graphics::grconvertY(0:1, "npc")
    edges <- axis$bands
    graphics::rect(edges[even], height[1], edges[even + 1], height[2], col = "grey95", border = NA)
    graphics::box()
  }
  marks()
}

# Dotted lines where one chain ends and the next begins.
draw_chain_ends <- function(graph, at) {
  ends <- setdiff(seq_len(graph$size - 1), graph$from)
  if (is_chain(graph) && length(ends) <= 100) {
    graphics::abline(v = (at[ends] + at[ends + 1]) / 2, col = ink[["grey"]], lty = 3)
  }
}
