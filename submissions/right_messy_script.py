# Every task right, in a script that cannot be imported: it wants a missing package, a missing
# file and a keyboard, and it prints in Python 2.
from numpy import *
import matplotlib.pyplot as plt
import course_helpers
from scipy.stats import gamma, expon

random.seed(123)
data = loadtxt("C:/Users/me/Desktop/hw2 data.txt")
N = int(input("How many? "))

### Q1  (λ is the rate)
def Exponential(u, lambda_):
    return -log(u)/lambda_

plt.hist(Exponential(random.rand(10**9), 2)); plt.show()

### Q2
def normalInversion(mu, sigma, size=1):
    U = random.rand(size)
    Y = sqrt(-2*log(minimum(U, 1-U)))
    top = -0.322232431088 - Y - 0.342242088547*Y**2 - 0.0204231210245*Y**3 - 0.0000453642210148*Y**4
    bottom = 0.099348462606 + 0.588581570495*Y + 0.531103462366*Y**2 + 0.10353775285*Y**3 + 0.0038560700634*Y**4
    return mu + sigma*sign(U-.5)*(Y + top/bottom)

print "mean:", mean(normalInversion(0, 1, N))

### Q3
def Poisson(lam, nsim):
    X = zeros(nsim)
    T = -log(random.rand(nsim))
    while (T <= lam).any():
        X += T <= lam
        T -= log(random.rand(nsim))
    return X

### Q4
def BoxMuller(u1, u2):
    R = sqrt(-2*log(u1))
    return R*cos(2*pi*u2), R*sin(2*pi*u2)

### Q5
def diskPolar(N):
    r, theta = sqrt(random.rand(N)), random.uniform(0, 2*pi, N)
    return r*cos(theta), r*sin(theta)

### Q6
def MVN_Cholesky(mu, Sigma, N):
    L = linalg.cholesky(Sigma)
    return (L @ random.randn(len(mu), N)).T + mu

### Q7
M = 1.2573167664
def gammaRejection(N):
    kept = array([])
    while len(kept) < N:
        X = -1.5*log(random.rand(2*N))
        kept = append(kept, X[M*random.rand(2*N) < gamma.pdf(X, 1.5)/expon.pdf(X, scale=1.5)])
    return kept[:N]

### Q8
def randomWalkMetropolis(f, x0, sigma, N):
    X, accepted = full(N, x0), 0
    for i in range(1, N):
        Y = X[i-1] + sigma*random.randn()
        move = random.rand() < f(Y)/f(X[i-1])
        X[i] = Y if move else X[i-1]
        accepted += move
    return X, accepted/N

### Q9
def antitheticIntegral(f, a, b, N):
    U = random.rand(N)
    return (b - a)*mean(f(a + (b - a)*U) + f(b - (b - a)*U))/2
