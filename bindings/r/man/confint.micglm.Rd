\name{confint.micglm}
\alias{tidy}
\alias{glance}
\alias{confint.micglm}
\alias{tidy.micglm}
\alias{glance.micglm}
\alias{plot.micglm}
\title{Intervals That Allow for the Selection}
\description{
A model's intervals as a matrix, a data frame or a plot. The generics \code{tidy} and \code{glance} are
those of the \pkg{generics} package, and so of \pkg{broom}, if that is installed.
}
\usage{
tidy(x, ...)
glance(x, ...)
\method{confint}{micglm}(object, parm, level = NULL, method = NULL, type = NULL, ...)
\method{tidy}{micglm}(x, conf.int = FALSE, conf.level = NULL, exponentiate = FALSE,
     method = NULL, type = NULL, ...)
\method{glance}{micglm}(x, method = NULL, ...)
\method{plot}{micglm}(x, method = NULL, xlab = "Coefficient", xlim = NULL, ylab = "",
     ylim = NULL, ...)
}
\arguments{
\item{object, x}{A model.}
\item{parm}{Names or numbers of coefficients, or \code{TRUE} or \code{FALSE} for each. The default is all.}
\item{level, conf.level}{The level. By default it is the fit's option \code{level}, which is 0.95 unless set. Any other
repeats the fit.}
\item{method}{Which of several fitted methods to use. The default is the first.}
\item{type}{\code{"selective"} or \code{"wald"}. The default is the one that keeps its level. If
neither does, \code{confint} is an error and \code{tidy} has \code{NA}.}
\item{conf.int}{Whether to add \code{conf.low} and \code{conf.high}.}
\item{exponentiate}{Whether to give estimates and limits as ratios, such as odds ratios.}
\item{xlab, xlim, ylab, ylim}{As for \code{\link{plot.default}}.}
\item{...}{Graphical parameters for \code{plot}, and otherwise an error.}
}
\details{
MIC and best subset have selective intervals and p-values, which hold given that the term was
selected. They are for its coefficient in the model with every term, whose estimate is
\code{selective.estimate}. Among correlated terms that can differ from \code{estimate}, even in sign.

\code{method = "full"} has Wald intervals, which are not \code{glm}'s profile intervals. After a
selection, Wald intervals are too short.
}
\value{
\code{confint} gives a matrix of limits with the rows of \code{coef}, and \code{NA} where a coefficient
has no interval. \code{tidy} gives a row for each coefficient, with \code{NA}
where there is no valid test, and with its \code{inclusion} after a bootstrap. \code{glance} gives one
row. \code{plot} draws each selected coefficient as a ring and its interval's estimate as a dot, and
returns the numbers invisibly.
}
\examples{
model <- mic(Fertility ~ ., swiss)
confint(model, level = 0.9)
tidy(model, conf.int = TRUE)
glance(model)
plot(model)
}
