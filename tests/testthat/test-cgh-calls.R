# What is called and what is not, on genomes whose truth is known.

mixed_noise <- function(size) {
  0.1 * rt(size, 3) + as.numeric(arima.sim(list(ar = 0.8), size, sd = 0.07))
}

test_that("an amplicon and a homozygous deletion stand out from heavy tails and waves", {
  withr::local_seed(1)
  log2 <- mixed_noise(2500)
  log2[101:106] <- log2[101:106] + 3
  log2[601:604] <- -20
  states <- function(...) {
    found <- segment_quietly(genome(log2, 250), ...)$segments
    found$state[found$call != "neutral"]
  }
  expect_equal(states(), c("amplification", "deep loss"))
  expect_equal(states(amplification = 4, deep.loss = -Inf), c("gain", "loss"))
  expect_refusal(states(deep.loss = 1), "`deep.loss`")
  expect_equal(segment_state(c(2, -2, NA), c("neutral", "loss", NA)), c("neutral", "deep loss", NA))
})

test_that("a lone change with sharp ends is told from the slow waves around it", {
  withr::local_seed(1)
  at <- 1:6000
  inside <- at %in% 2651:2690
  waves <- 0.1 * sin(at / 30) + 0.1 * sin(at / 90)
  log2 <- replicate(40, rnorm(6000, sd = 0.25)) + waves + 0.55 * inside
  segments <- segment_cgh(as_cgh(log2, rep(1:20, each = 300), at))$segments
  called <- segments[segments$call != "neutral", ]
  is_true <- called$start <= 2670 & called$end >= 2670
  expect_gte(sum(is_true), 30)
  expect_lte(sum(!is_true), 2)
})

test_that("the crests and troughs of a slow wave are not two levels", {
  withr::local_seed(1)
  at <- 1:8000
  waves <- 0.1 * sin(at / 30) + 0.1 * sin(pi * at / 200)
  log2 <- replicate(10, rnorm(8000, sd = 0.25)) + waves
  result <- segment_cgh(as_cgh(log2, rep(1:40, each = 200), at * 1e5))
  expect_lt(max(abs(result$samples$baseline)), 0.02)
  expect_true(all(result$segments$call == "neutral"))
})

test_that("shallow changes do not hide deeper ones", {
  withr::local_seed(1)
  level <- c(rep(c(-0.1, 0.1), 8), 0, 0, -0.4, -0.4, 0.4, -0.4)
  found <- segment_quietly(genome(rep(level, each = 800) + rnorm(17600, sd = 0.35), 800))$segments
  expect_equal(found$call[found$chromosome %in% 17:22], call_labels[c(2, 2, 1, 1, 3, 1)])
})

test_that("calls are powerful and seldom false when tails, waves and drift come together", {
  withr::local_seed(1)
  noise <- replicate(100, mixed_noise(4400) + rep(rnorm(22, sd = 0.05), each = 200))
  null <- segment_quietly(genome(noise, 200))$segments
  expect_lte(length(unique(null$sample[null$call != "neutral"])), 5)

  arms <- replicate(100, rep(sample(c(0, 0, 0, 0, -0.35, -0.7, 0.35, 0.58), 44, TRUE), each = 100))
  focal <- seq_len(4400) %% 500 %in% 31:35
  level <- arms
  level[focal, ] <- 1.5 * ifelse(arms[focal, ] > 0, -1, 1)
  calls <- probe_calls(segment_quietly(genome(level + noise, 200)))
  right <- calls == sign(level)
  expect_gte(mean(right[level != 0]), 0.98)
  expect_gte(mean(right[focal, ]), 0.98)
  expect_lte(mean(!right[calls != 0]), 0.01)
})

test_that("centred input keeps its zero, and print() tells of doubt and of a move", {
  withr::local_seed(1)
  log2 <- rnorm(800, rep(c(-0.3, 0), c(540, 260)), 0.3)
  result <- segment_quietly(genome(log2, 800))
  expect_equal(result$segments$call, c("loss", "neutral"))
  expect_equal(result$samples$rival, -0.3, tolerance = 0.1)
  expect_output(print(result), "baseline is in doubt in \"sample1\"")

  moved <- genome(rnorm(800, rep(c(-0.6, 0), c(760, 40)), 0.1), 800)
  expect_equal(segment_quietly(moved)$segments$call, c("neutral", "gain"))
  expect_output(print(segment_quietly(moved)), "moved far from 0 in \"sample1\" [(]-0.60")
  expect_null(segmentation_notes(segment_quietly(moved, baseline = 0)))
  expect_null(segmentation_notes(segment_quietly(noisy_profile())))
})

test_that("a clear change below min.change keeps its q, and print() tells of it", {
  withr::local_seed(1)
  probes <- genome(rnorm(6600, rep(c(0, 0.09, 0), c(6000, 300, 300)), 0.05), 300)
  result <- segment_quietly(probes)
  expect_equal(unique(result$segments$call), "neutral")
  expect_lt(result$segments$q[21], 1e-12)
  expect_output(print(result), "1 clear change smaller than `min.change` = 0.1, on chromosome 21")
  lower <- segment_quietly(probes, min.change = 0.05)$segments
  expect_equal(lower$q, result$segments$q)
  expect_equal(which(lower$call == "gain"), 21)
})

test_that("sensitivity leaves the noise model alone, and adds segments gradually", {
  withr::local_seed(1)
  waves <- as.numeric(arima.sim(list(ar = 0.7), 20000, sd = 0.065))
  probes <- genome(rnorm(20000, sd = 0.14) + waves, 1000)
  results <- lapply(seq(1, 3, 0.1), function(s) segment_quietly(probes, sensitivity = s))
  expect_length(unique(lapply(results, function(result) result$samples$waves)), 1)
  counts <- vapply(results, function(result) nrow(result$segments), 0)
  expect_true(all(diff(counts) >= 0 & counts[-1] < 2 * utils::head(counts, -1)))
  expect_gt(counts[21], counts[1])
  expect_equal(unique(unlist(lapply(results, probe_calls))), 0)
})

test_that("scattered empty bins make no segment, and a run of them is a deletion", {
  withr::local_seed(1)
  for (share in c(0.01, 0.1, 0.3)) {
    log2 <- replace(rnorm(4000, sd = 0.2), sample(4000, 4000 * share), -20)
    result <- segment_quietly(genome(log2, 1000))
    expect_equal(result$segments[c("probes", "call")], data.frame(
      probes = rep(1000, 4), call = "neutral"
    ))
    expect_lt(abs(result$samples$baseline), 0.015)
    expect_equal(result$samples$noise, 0.2, tolerance = 0.05)
    log2[1500:1521] <- c(0, rep(-20, 20), 0)
    expect_equal(which(probe_calls(segment_quietly(genome(log2, 1000))) != 0), 1501:1520)
  }
})

test_that("an empty Y is left out, unless the sample is male", {
  withr::local_seed(1)
  log2 <- c(rnorm(600, sd = 0.2), sample(c(-20, -7, -4, -1), 200, TRUE, c(5, 3, 1, 1)))
  for (labels in list(c("chr1", "chr2", "chrX", "chrY"), c(1, 2, 23, 24))) {
    probes <- genome(log2, 200, labels)
    result <- segment_quietly(probes)
    expect_equal(result$segments$call, rep("neutral", 3))
    expect_output(print(result), "Y is empty")
    expect_null(segmentation_notes(segment_quietly(probes, sex = "female")))
    expect_equal(segment_quietly(probes, sex = "male")$segments$state[-(1:3)], "deep loss")
  }
})

test_that("a normal X is neutral against either sex, and a changed one is not", {
  withr::local_seed(1)
  x_and_y <- cbind(f = c(1, -2), compressed = c(0.7, -2), xo = c(0, -2), m = 0, xxy = c(1, 0))
  log2 <- rbind(0, 0, x_and_y)[rep(1:4, each = 100), ] + rnorm(2000, 0.03, 0.1)
  probes <- genome(log2, 100, c(1, 2, "X", "Y"))
  sex <- c(m = "M", f = "F", compressed = "female", xo = "Female", xxy = "male")
  result <- segment_quietly(probes, sex = sex, reference.sex = "male")
  found <- result$segments
  expect_equal(found$call[found$chromosome == "X"], call_labels[c(2, 2, 1, 2, 3)])
  expect_equal(found$sample[found$chromosome == "Y"], c("m", "xxy"))
  expect_equal(fitted(result)[201], mean(log2[201:300, "f"]), tolerance = 0.01)

  male <- genome(rep(c(0, -0.9, 1.7), each = 100) + rnorm(300, sd = 0.1), 100, c(1, "X", "Y"))
  expect_equal(unique(probe_calls(segment_cgh(male, sex = "male", reference.sex = "female"))), 0)
  expect_refusal(segment_quietly(male, reference.sex = "male"), "needs `sex`")
  expect_refusal(segment_quietly(male, sex = "%s"), "\"%s\"")
  expect_refusal(segment_quietly(male, sex = c(other = "male")), "\"other\"")
  expect_refusal(segment_quietly(probes, sex = unname(sex)), "named by sample")
})

test_that("segments end at a centromere, but not at the gaps of a sparse array", {
  log2 <- withr::with_seed(1, rnorm(200, sd = 0.1))
  sizes <- function(position, ..., end = position) {
    segment_quietly(as_cgh(log2, 1, position, end = end), ...)$segments$probes
  }
  centromere <- 1:200 * 1e5 + rep(c(0, 3e6), c(80, 120))
  expect_equal(sizes(centromere), c(80, 120))
  expect_equal(sizes(centromere, max.gap = Inf), 200)
  expect_equal(sizes(centromere / 1e3, max.gap = 2000), c(80, 120))
  expect_equal(sizes(centromere, end = c(centromere[-1] - 1, 3e7)), 200)
  expect_equal(sizes(withr::with_seed(1, cumsum(rexp(200, 1e-6)))), 200)
  log2[81:120] <- NA
  expect_equal(sizes(1:200 * 1e5), c(80, 80))
})

test_that("excluded regions have no say", {
  probes <- noisy_profile()
  calls <- function(exclude) {
    setdiff(segment_quietly(probes, exclude = exclude)$segments$call, "neutral")
  }
  expect_equal(calls(data.frame(chromosome = c(1, 9), start = 101, end = 160)), "loss")
  expect_equal(with_content("chr2\t300\t320", calls, "blacklist.bed"), "gain")
  expect_equal(calls("chr2"), "gain")
  expect_equal(calls(character()), c("gain", "loss"))
  expect_equal(segment_quietly(probes, exclude = 2)$probes$weight, rep(1:0, each = 250))
  expect_warning(calls("chr9"), "Nothing is excluded", class = "fusedpath_warning")
  expect_refusal(calls(list(1)), "`exclude`")
})

test_that("a segmentation of format 1 is migrated, with its calls as they were", {
  saved <- readRDS(test_path("fixtures", "segmentation-format-1.rds"))
  migrated <- check_segmentation(saved)
  expect_identical(migrated$segments[names(saved$segments)], saved$segments)
  expect_equal(migrated$segments$state, saved$segments$call)
  expect_identical(check_segmentation(migrated), migrated)
  fresh <- segment_quietly(saved)
  expect_named(migrated$segments, names(fresh$segments))
  expect_named(migrated$samples, names(fresh$samples))
})
