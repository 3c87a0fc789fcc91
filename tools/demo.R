# Predicts the octane of gasoline from 401 infrared wavelengths. Run by `make demo`.

library(fusedpath)
plot_file <- commandArgs(trailingOnly = TRUE)[1]
spectra <- pls::gasoline$NIR
octane <- pls::gasoline$octane

set.seed(1)
cv <- cv.fusedlasso(spectra, octane)
print(cv$fit)
cat("\n")
print(cv)

cat("\nThe bands selected at lambda.1se:\n")
print(fused_groups(cv, s = "lambda.1se")[c("first", "last", "size", "value")], row.names = FALSE)

png(plot_file, width = 1500, height = 600, res = 130)
plot(cv, type = c("surface", "coef"), s = "lambda.1se")
invisible(dev.off())
cat("\nThe plot is in ", plot_file, "\n", sep = "")
