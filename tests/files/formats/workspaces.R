# Writes the files of test_files_from_r.py into the current folder.
suppressMessages({library(zoo); library(xts)})
n <- 24
months <- seq(as.Date("2001-01-01"), by = "month", length.out = n)
d <- data.frame(when = months, y = 1:n + 0.5, x = (1:n)^2)
write <- function(name, ..., ascii = FALSE, version = 3) {
  objects <- list2env(list(...))
  suppressWarnings(save(list = ls(objects, all.names = TRUE), envir = objects,
                        file = name, ascii = ascii, version = version))
}

set.seed(1)
clutter <- list(
  a_fit = glm(y > 9 & x %% 2 == 0 ~ x, binomial, d), b_fit = lm(y ~ x, d), base = mean,
  code = compiler::cmpfun(function(a) { for (i in 1:3) a <- a + i; function() a }),
  builtin = sum, bytes = as.raw(1:3), complex = c(1i, 2), env = new.env(), call = quote(f(x)),
  package = as.environment("package:stats"), s4 = getClass("numeric"), empty = zoo(),
  far = .Date(c(1e9, 0)), gaps = zoo(1:3, c(1, 2, NA)), not_dates = .Date(c("a", "b")),
  empty_xts = xts(), no_rows = d[0, ], long = 1:1e7, .Random.seed = .Random.seed, z = d)
do.call(write, c("clutter", clutter), quote = TRUE)
do.call(write, c("clutter-text", clutter, ascii = TRUE), quote = TRUE)
do.call(write, c("clutter-old", clutter[names(clutter) != "long"], version = 2), quote = TRUE)
do.call(write, c("many", setNames(as.list(1:1500), paste0("v", 1:1500)), list(z = d)))
write("fit-alone", fit = clutter$a_fit)

frame <- function(name, when) { d$when <- when; saveRDS(d[n:1, ], name) }
frame("posixlt", strptime(months, "%Y-%m-%d", tz = "Asia/Tokyo"))
frame("posixlt-overflow", { t <- as.POSIXlt(rep(months[1], n)); t$mon <- 1:n - 1L; t })
frame("gmt+1", as.POSIXct(paste(months, "00:30"), tz = "GMT+1"))
frame("gmt-9", as.POSIXct(format(months), tz = "GMT-9"))
frame("est", as.POSIXct(format(months), tz = "EST5EDT"))
frame("yearmon", as.yearmon(months))
write("row-numbers", d = `row.names<-`(d, 1950L + 1:n))
write("named", y = rev(setNames(d$y, format(months))), x = setNames(d$x, format(months)))
write("zoo-posixlt", z = zoo(d[-1], as.POSIXlt(months)))
write("zoo-and-xts", z = zoo(cbind(y = d$y, w = 0), months), x = xts(cbind(Close = d$x), months))
saveRDS(d, "hexadecimal", ascii = NA)
writeBin(serialize(d, NULL, xdr = FALSE), "native")

scaled <- d
scaled$z <- scale(d$x, 1, 2)
scaled$w <- scale(d["x"], 1, 2)
scaled$m <- scale(d[c("y", "x")], c(0, 1), c(1, 2))
attr(scaled$y, "label") <- "Excess r\u00e9turn"
saveRDS(scaled, "scaled", ascii = TRUE)
write("scaled-loose", x = d$x, z = scale(d["x"], 1, 2))

# The value of each series is its place in time, and x starts two periods after y.
pair <- function(name, make) write(name, y = make(1:n), x = make(1:n + 2))
for (f in c(1, 7, 12, 252, 365.25)) for (year in c(1, 2000)) {
  pair(paste0("ts-", f, "-", year), function(v) ts(v, start = year + v[1] / f, frequency = f))
}
pair("zoo-counts", function(v) zoo(v, v))
pair("zoo-fractions", function(v) zoo(v, 2000 + v / 365))
pair("zoo-fortnights", function(v) zoo(v, months[1] + 14 * v))
pair("xts-hours", function(v) xts(v, as.POSIXct("2001-01-01", tz = "UTC") + 3600 * v))
write("ts-and-mts", y = ts(1:n, frequency = 5), m = ts(cbind(x = 1:n + 2, w = 0), 1.4, frequency = 5))
pair("ts-midyear", function(v) ts(v, start = 2000.5 + v[1]))
write("namesakes", all = list(a = list(y = ts(1:n)), b = list(y = ts(1:n + 2, start = 3))))
write("dates-apart", when = rev(months), m = as.matrix(d[n:1, -1], rownames.force = FALSE)[, 1:2] %% 7)
saveRDS(ts(1:n + 0.5, start = 5, frequency = 7), "weekly", compress = FALSE)
write("two-frequencies", y = ts(1:n, frequency = 5), x = ts(1:n, frequency = 7))
