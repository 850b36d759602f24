"""Small sets to plan, and an independent calculation of what a plan gives them."""

import numpy as np

from masscal.job import Balance, Job, Weight


def small_job(nominal_g, targets_mg, balances=((1e9, 0.01),), u_reference_mg=0.002):
    """The first weight is the reference. A balance is its capacity in g and its deviation in mg."""
    weights = [Weight("reference", 1e3 * nominal_g[0], "reference", 0.0, u_reference_mg)]
    for at, (nominal, target) in enumerate(zip(nominal_g[1:], targets_mg, strict=True), 1):
        weights.append(Weight(f"w{at}", 1e3 * nominal, target_u_mg=target))
    return Job(
        tuple(weights),
        balances=tuple(
            Balance(f"B{at}", accepted_deviation_mg=deviation, capacity_mg=1e3 * capacity)
            for at, (capacity, deviation) in enumerate(balances, 1)
        ),
    )


def expanded_u_of(job, scheme):
    """By weighted least squares, with each comparison on the best balance that takes it."""
    rows, nominal = np.array(scheme, float), np.array([w.nominal_mg for w in job.weights])
    u = [
        min(b.accepted_deviation_mg for b in job.balances if load <= b.capacity_mg)
        for load in np.abs(rows) @ nominal / 2
    ]
    known = [at for at, weight in enumerate(job.weights) if weight.role == "reference"]
    references = np.eye(len(nominal))[known] / [[job.weights[at].u_correction_mg] for at in known]
    whitened = np.vstack([rows / np.c_[u], references])
    return 2 * np.linalg.norm(np.linalg.pinv(whitened), axis=1)


def every_row_is_checked(job, scheme):
    unknown = np.array(scheme)[:, [weight.role != "reference" for weight in job.weights]]
    without_one = (np.delete(unknown, at, axis=0) for at in range(len(unknown)))
    return all(np.linalg.matrix_rank(rows) == unknown.shape[1] for rows in without_one)
