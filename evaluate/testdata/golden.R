# Writes simulated.csv and golden.csv. Run with R 4.2.2 and sandwich 3.0-2: Rscript golden.R
library(sandwich)
set.seed(1996)
n <- 60
overlap <- function() { e <- rnorm(n + 1); e[-1] + e[-(n + 1)] }
common <- overlap()
first <- rnorm(n)
x <- round(data.frame(a = 0.3 + common + 0.6 * overlap(), b = common + 0.5 * overlap(), c = 1.1 * common + 0.6 * overlap(),
                      d = 1.2 * common + 0.7 * overlap(), first = first, later = 0.8 * first + 0.3 * rnorm(n)), 6)
write.csv(x, "simulated.csv", row.names = FALSE)

se <- function(fit, lag) sqrt(diag(NeweyWest(fit, lag = lag, prewhite = FALSE, adjust = FALSE)))
out <- c(bias_se = unname(se(lm(a ~ 1, x), 5)))
out["bias_p"] <- 2 * pnorm(-abs(mean(x$a)) / out["bias_se"])

f <- x$a^2 - (x$b^2 - (x$a - x$b)^2)
gamma <- acf(f, lag.max = 1, type = "covariance", plot = FALSE)$acf
out["clark_west"] <- mean(f) / sqrt((gamma[1] + 2 * gamma[2]) / n) * sqrt((n - 3 + 2 / n) / n)
out["clark_west_p"] <- pt(-out["clark_west"], n - 1)

d <- x$a^2 - x$b^2
out["fluctuation"] <- max(abs(stats::filter(d, rep(1, 18))), na.rm = TRUE) / sqrt(18 * n) / se(lm(d ~ 1), 5)

for (test in c("news", "noise")) {
  fit <- lm(I(x$later - x$first) ~ x[[if (test == "news") "first" else "later"]])
  out[paste0(test, c("", "_se"))] <- c(coef(fit)[2], se(fit, 10)[2])
}

loss <- as.matrix(x[1:4])^2
blocks <- apply(loss, 2, function(l) stats::filter(l - mean(l), rep(1, 4), circular = TRUE))
starts <- matrix(sample(n, 50000 * n / 4, TRUE), 50000)
set <- 1:4
level <- 0
while (length(set) > 1) {
  pairs <- subset(expand.grid(i = set, j = set), i != j)
  excess <- colMeans(loss)[pairs$i] - colMeans(loss)[pairs$j]
  gaps <- blocks[, pairs$i] - blocks[, pairs$j]
  sd <- sqrt(colMeans(gaps^2) / 4 / (n - 4))
  resampled <- apply(gaps, 2, function(g) { drawn <- matrix(g[starts], nrow(starts)); rowMeans(drawn) / sqrt(apply(drawn, 1, var) / ncol(drawn)) })
  level <- max(level, mean(apply(resampled, 1, max) >= max(excess / sd)))
  worst <- pairs$i[which.max(excess / sd)]
  out[paste0("mcs", worst)] <- level
  set <- setdiff(set, worst)
}
out[paste0("mcs", set)] <- 1
write.csv(data.frame(name = names(out), value = out), "golden.csv", row.names = FALSE)
