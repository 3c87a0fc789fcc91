# Drawing that the plots share. The colours are Okabe and Ito's, and viridis, which readers with
# any common colour blindness can tell apart.

ink <- c(blue = "#0072B2", orange = "#D55E00", green = "#009E73", grey = "grey60")

# An empty plot, in which the user's `...` override the `defaults`.
draw_frame <- function(defaults, ...) {
  do.call(graphics::plot, utils::modifyList(c(defaults, list(type = "n")), list(...)))
}

# A one-line legend between the title and the plot, where it hides no data.
draw_legend <- function(labels, ...) {
  graphics::legend("bottom",
    legend = paste0(labels, "   "), inset = c(0, 1), xpd = TRUE, horiz = TRUE, bty = "n",
    cex = 0.85, text.width = NA, ...
  )
}

# The colours and range of a colour scale; one that is `signed` is white at zero.
colour_scale <- function(values, signed = FALSE) {
  limits <- range(values[is.finite(values)], if (!any(is.finite(values))) 0)
  if (signed) limits <- c(-1, 1) * max(abs(limits))
  if (limits[1] == limits[2]) limits <- limits + c(-1, 1) * max(abs(limits[1]), 1)
  ramp <- grDevices::colorRampPalette(c(ink[["blue"]], "white", ink[["orange"]]), space = "Lab")
  list(colours = if (signed) ramp(101) else grDevices::hcl.colors(101), limits = limits)
}

# The matrix `values` as an image with its key. `marks()` draws over it.
draw_heat <- function(values, scale, label, defaults, marks = function() NULL, ...) {
  old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 5.1, 0, 6.5)))
  on.exit(graphics::par(old))
  defaults <- c(defaults, list(
    x = 0:nrow(values) + 0.5, y = 0:ncol(values) + 0.5, z = values,
    col = scale$colours, zlim = scale$limits, las = 1,
    useRaster = identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  ))
  do.call(graphics::image, utils::modifyList(defaults, list(...)))
  graphics::box()
  marks()
  draw_key(scale, label)
}

draw_key <- function(scale, label) {
  area <- graphics::par("usr")
  line <- diff(graphics::grconvertX(0:1, "lines"))
  left <- area[2] + 0.7 * line
  edges <- seq(area[3], area[4], length.out = length(scale$colours) + 1)
  graphics::rect(left, edges[-length(edges)], left + line, edges[-1],
    col = scale$colours, border = scale$colours, xpd = TRUE
  )
  graphics::rect(left, area[3], left + line, area[4], xpd = TRUE)
  ticks <- pretty(scale$limits)
  at <- area[3] + (ticks - scale$limits[1]) / diff(scale$limits) * (area[4] - area[3])
  graphics::axis(4, at, ticks, pos = left + line, las = 1, lwd = 0, lwd.ticks = 1, cex.axis = 0.8)
  graphics::mtext(label, 4, line = 4.5, cex = graphics::par("cex"))
}

# A value for each node of a grid, as an image. Slices of further dimensions lie side by side.
draw_on_grid <- function(values, graph, scale, label, main, ...) {
  extent <- graph$dim
  slices <- prod(extent[-(1:2)])
  across <- ceiling(sqrt(slices))
  cell <- arrayInd(graph$cells, c(extent[1:2], slices))
  tile <- cbind((cell[, 3] - 1) %/% across, (cell[, 3] - 1) %% across)
  place <- cell[, 1:2, drop = FALSE] + tile * rep(extent[1:2] + 1, each = nrow(cell))
  image <- matrix(NA_real_, max(place[, 1], extent[1]), max(place[, 2], extent[2]))
  image[place] <- values
  tiled <- if (slices > 1) " (slices side by side)" else ""
  defaults <- list(
    xlab = paste0("Column", tiled), ylab = "Row", main = main, ylim = c(nrow(image), 0) + 0.5
  )
  shade_gaps <- function() {
    gaps <- ifelse(is.na(t(image)), 1, NA)
    if (anyNA(image)) {
      graphics::image(0:nrow(gaps) + 0.5, 0:ncol(gaps) + 0.5, gaps, col = "grey75", add = TRUE)
    }
  }
  draw_heat(t(image), scale, label, defaults, shade_gaps, ...)
}

# A column of `path` over both lambdas. Each axis has one step for each value, so zero has a place.
# `choices` is a named list of points to mark.
draw_surface <- function(path, values, label, choices = list(), ...) {
  axes <- lapply(path[c("lambda1", "lambda2")], function(lambda) sort(unique(lambda)))
  place <- function(points) {
    cbind(match(points[["lambda1"]], axes$lambda1), match(points[["lambda2"]], axes$lambda2))
  }
  surface <- matrix(NA_real_, length(axes$lambda1), length(axes$lambda2))
  surface[place(path)] <- ifelse(is.finite(values), values, NA)
  marks <- function() {
    for (side in 1:2) {
      at <- unique(round(seq(1, length(axes[[side]]), length.out = 6)))
      graphics::axis(side, at, sprintf("%.3g", axes[[side]][at]), las = 1, cex.axis = 0.8)
    }
    graphics::title(ylab = expression(lambda[2]), line = 3.7)
    if (length(choices) > 0) {
      shapes <- c(21, 24)[seq_along(choices)]
      places <- do.call(rbind, lapply(choices, place))
      graphics::points(places, pch = shapes, bg = "white", cex = 1.5)
      draw_legend(names(choices), pch = shapes, pt.bg = "white")
    }
  }
  defaults <- list(xlab = expression(lambda[1]), ylab = "", axes = FALSE)
  draw_heat(surface, colour_scale(values), label, defaults, marks, ...)
}

# Names to write at right angles to axis `side`, and the margins `mar` that leave room for them.
room_for_names <- function(names, side) {
  names <- encodeString(names)
  long <- nchar(names) > 28
  names[long] <- sub("^(.{13}).*(.{12})$", "\\1...\\2", names[long])
  line <- graphics::par("csi")
  cex <- min(max(graphics::par("pin")[side] / length(names) / line, 0.5), 0.8)
  longest <- max(graphics::strwidth(names, "inches"))
  cex <- min(cex, 0.3 * graphics::par("fin")[3 - side] / longest)
  mar <- graphics::par("mar")
  mar[side] <- max(mar[side], cex * longest / line + 1)
  list(names = names, side = side, cex = cex, mar = mar)
}

# axis() leaves out those that would overlap.
draw_names <- function(room, at) {
  graphics::axis(room$side, at, room$names,
    las = 2, tick = FALSE, cex.axis = room$cex, gap.axis = 0.15, mgp = c(3, 0.4, 0)
  )
}
