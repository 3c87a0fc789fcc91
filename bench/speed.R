# The regression benchmark: times as ratios to glmnet, or to one another, in the same run.
#
# Usage: Rscript bench/speed.R [gaussian] [logistic] [cox] [default] [small] [threads]

source("inst/scripts/workload.R")
source("bench/python.R")

one_thread <- fusedlasso.control(threads = 1, progress = FALSE)

# The settings of the benchmarks other than the paper's.
middle_settings <- data.frame(graph = c("chain", "grid"), n = 200, size = c(3000, 50))

for_each <- function(settings, measure) {
  rows <- lapply(seq_len(nrow(settings)), function(index) {
    setting <- settings[index, ]
    message(paste(setting, collapse = " "))
    cbind(setting, measure(setting, simulate_setting(setting, c(setting$family, "gaussian")[1])))
  })
  do.call(rbind, rows)
}

# Our seconds beside those of the paper's yardstick, 20 glmnet paths.
against_glmnet <- function(data, fit_once) {
  fit <- NULL
  lambda1 <- paper_grid(data)$lambda1
  calls <- list(function() fit <<- fit_once(data), function() glmnet_path(data, lambda1))
  time <- in_turn(calls, rounds = 2) * c(1, 20)
  data.frame(
    seconds = time[1], glmnet = time[2], ratio = time[1] / time[2], points = nrow(fit$path),
    kkt = max(fit$path$kkt)
  )
}

# The seconds and points of one adelie path over the workload's values of lambda1.
adelie_path <- function(data) {
  install_peers("adelie", "bench/cox-requirements.txt")
  lambdas <- paper_grid(data)$lambda1 / nrow(data$x)
  inputs <- list(data$x, data$y[, "time"], data$y[, "status"], lambdas)
  files <- tempfile(c("x", "times", "status", "lambdas"))
  on.exit(unlink(files))
  Map(function(values, file) writeBin(as.double(values), file), inputs, files)
  scan(text = system2(python, c("bench/cox_peer.py", files), stdout = TRUE), quiet = TRUE)
}

draw_ratios <- function(table, file) {
  grDevices::svg(file, width = 9, height = 4.2)
  on.exit(grDevices::dev.off())
  graphics::par(mfrow = c(1, 2), mar = c(4.5, 7.5, 2.5, 1), cex = 0.8)
  for (graph in c("chain", "grid")) {
    rows <- table[rev(which(table$graph == graph)), ]
    labels <- paste0(rows$n, " \u00d7 ", rows$size, if (graph == "grid") "\u00b2")
    graphics::barplot(rows$ratio,
      names.arg = labels, horiz = TRUE, las = 1, xlim = c(0, max(1.1, table$ratio)), border = NA,
      col = "#0072B2", main = paste0("Exact fused lasso on a ", graph, ", by n \u00d7 p"),
      xlab = "Time, as a share of 20 glmnet paths of the plain lasso"
    )
    graphics::abline(v = 1, lty = 2, col = "#D55E00")
    graphics::mtext("glmnet", 3, at = 1, cex = 0.7, col = "#D55E00")
  }
}

benchmarks <- list(
  gaussian = function() {
    table <- for_each(paper_settings, function(setting, data) against_glmnet(data, paper_fit))
    print_table(table[order(table$graph), ])
    draw_ratios(table, "build/speed.svg")
    ratios <- split(table$ratio, table$graph)
    data.frame(
      graph = names(ratios), geometric.mean = exp(sapply(lapply(ratios, log), mean)),
      worst = sapply(ratios, max)
    )
  },
  logistic = function() {
    settings <- cbind(middle_settings, family = "logistic")
    for_each(settings, function(setting, data) against_glmnet(data, paper_fit))
  },
  cox = function() {
    for_each(cbind(middle_settings, family = "cox"), function(setting, data) {
      fit <- NULL
      time <- seconds(function() fit <<- paper_fit(data), budget = 1)
      peer <- adelie_path(data)
      data.frame(
        seconds = time, points = nrow(fit$path), kkt = max(fit$path$kkt),
        adelie = peer[1], its.points = peer[2], ratio.to.one = time / peer[1],
        ratio.to.20 = time / peer[1] / 20
      )
    })
  },
  default = function() {
    settings <- rbind(middle_settings, paper_settings[c(1, 12, 13, 20), ])
    for_each(settings[order(settings$graph, settings$n), ], function(setting, data) {
      fit <- NULL
      time <- in_turn(rounds = 2, list(
        function() fit <<- fusedlasso(data$x, data$y, data$graph, control = one_thread),
        function() glmnet::glmnet(data$x, data$y)
      ))
      data.frame(
        seconds = time[1], glmnet = time[2], ratio = time[1] / time[2], points = nrow(fit$path),
        kkt = max(fit$path$kkt)
      )
    })
  },
  small = function() {
    data <- simulate_setting(list(graph = "chain", n = 50, size = 100))
    # The time outside the solver is that of a call with nothing to solve.
    time <- function(...) 1000 * seconds(function() fusedlasso(..., control = one_thread))
    lambda1 <- paper_grid(data)$lambda1
    data.frame(
      call = c("default grid", "one point", "nothing to solve", "one glmnet path"),
      milliseconds = c(
        time(data$x, data$y), time(data$x, data$y, lambda1 = 10, lambda2 = 10),
        time(data$x, data$y, lambda1 = 1e9, lambda2 = 0),
        1000 * seconds(function() glmnet_path(data, lambda1))
      )
    )
  },
  threads = function() {
    settings <- data.frame(
      call = c("fusedlasso", "fusedlasso", "cv.fusedlasso", "cv.fusedlasso"),
      graph = c("chain", "grid"), n = c(1000, 600, 200, 200), size = c(5000, 50, 3000, 30)
    )
    for_each(settings, function(setting, data) {
      on_threads <- function(threads) {
        arguments <- c(data[c("x", "y", "graph")], list(control = list(threads = threads)))
        function() suppressWarnings(do.call(setting$call, arguments))
      }
      time <- in_turn(list(on_threads(1), on_threads(2)), clock = "elapsed")
      data.frame(one.thread = time[1], two.threads = time[2], speedup = time[1] / time[2])
    })
  }
)

chosen <- commandArgs(trailingOnly = TRUE)
stopifnot(chosen %in% names(benchmarks))
warm_up()
writeLines(c(describe_machine(), ""))
for (name in if (length(chosen) > 0) chosen else names(benchmarks)) {
  writeLines(c(paste("##", name), ""))
  print_table(benchmarks[[name]]())
}
