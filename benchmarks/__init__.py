import os

# As in the product's solver process. A pool of BLAS threads in each forked lane distorts timings.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
