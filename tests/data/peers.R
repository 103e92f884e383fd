# Writes peers-sample.csv, and the statistics of urca and strucchange on it to peers.csv.
# Run in this folder: Rscript peers.R
suppressMessages({library(urca); library(strucchange)})
set.seed(1)
n <- 60
d <- round(data.frame(apply(matrix(rnorm(3 * n), n), 2, cumsum), matrix(rnorm(3 * n), n)), 3)
names(d) <- c("w1", "w2", "w3", "e1", "e2", "e3")
write.csv(d, "peers-sample.csv", row.names = FALSE, quote = FALSE)

found <- NULL
add <- function(statistic, params, value) {
  found <<- rbind(found, data.frame(statistic, params, value = signif(unname(value), 12)))
}
# K counts lags of the levels. urca has no case 1 or 5.
for (case in 2:4) for (lags in 1:2) for (type in c("trace", "eigen")) {
  fit <- ca.jo(d[1:3], type, c("const", "none", "trend")[case - 1], K = lags + 1, "transitory")
  name <- if (type == "trace") "johansen-trace" else "johansen-max"
  add(name, sprintf("case=%d lags=%d", case, lags), tail(fit@teststat, 1))
}
# The P-test chooses from 1 to lag.max lags, so only 0 and 1 can be fixed.
for (lags in 0:1) {
  add("ers", sprintf("trend=c lags=%d", lags), ur.ers(d$w1, "P-test", "constant", lags)@teststat)
}
add("df-gls", "trend=c lags=2", ur.ers(d$w1, "DF-GLS", "constant", 2)@teststat)
add("df-gls", "trend=ct lags=2", ur.ers(d$w1, "DF-GLS", "trend", 2)@teststat)
for (dim in c(1, 3)) for (type in c("sup", "ave", "exp")) {
  walds <- Fstats(if (dim == 1) e1 ~ 1 else e1 ~ e2 + e3, from = 0.16, data = d)
  value <- sctest(walds, type = paste0(type, "F"))$statistic
  add(paste0(type, "-wald"), sprintf("dim=%d trim=0.16", dim), value)
}
write.csv(found, "peers.csv", row.names = FALSE, quote = FALSE)
