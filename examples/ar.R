# An autoregression for each variable, by least squares, with normal densities.
#
#   [models.ar_in_r]
#   kind = "command"
#   command = ["Rscript", "ar.R", "2"]   # the last word is the number of lags

lags <- as.integer(c(commandArgs(trailingOnly = TRUE), 1)[1])
data <- read.csv(file("stdin"), colClasses = c(variable = "character", period = "character"), encoding = "UTF-8")

forecast <- function(rows) {
  y <- rows$value[rows$step == 0]
  ahead <- rows[rows$step > 0, ]
  if (nrow(ahead) == 0) return(NULL) # no target needs this variable
  past <- embed(y, lags + 1)
  fit <- lm(past[, 1] ~ past[, -1])
  b <- unname(coef(fit))
  for (step in ahead$step) y <- c(y, b[1] + sum(b[-1] * rev(tail(y, lags))))
  weights <- c(1, ARMAtoMA(ar = b[-1], lag.max = nrow(ahead)))[ahead$step]
  data.frame(ahead[c("variable", "period")], forecast = tail(y, nrow(ahead)), sd = sigma(fit) * sqrt(cumsum(weights^2)))
}

write.csv(do.call(rbind, lapply(split(data, data$variable), forecast)), row.names = FALSE)
