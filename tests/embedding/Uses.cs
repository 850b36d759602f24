// What the C# example leaves out: cells, matrices, errors, progress and cancellation.
using System;
using System.Collections.Generic;
using System.Threading;
using Masscal;

class Uses : IProgress<double>
{
    Action<double> action;

    public void Report(double fraction) => action(fraction);

    static void Check(bool holds, string what)
    {
        if (!holds) throw new Exception(what);
    }

    static T Thrown<T>(Action action) where T : Exception
    {
        try { action(); }
        catch (T thrown) { return thrown; }
        throw new Exception("nothing was thrown");
    }

    static void Main()
    {
        var job = new Job();
        job.Set("weights", 0, "name", "A");
        job.Set("weights", 0, "role", "reference");
        job.Set("weights", 0, "correction_mg", 0.5);
        job.Set("weights", 0, "u_correction_mg", 0.003);
        job.Set("weights", 1, "name", "µ′");
        job.Set("comparisons", 0, "plus", "µ′");
        job.Set("comparisons", 0, "minus", "A");
        job.Set("comparisons", 0, "difference_mg", 0.25);
        job.Set("comparisons", 0, "u_difference_mg", 0.004);
        job.Set("weights", 0, "nominal_mg", 1000);
        var error = Thrown<MasscalException>(() => job.Calibrate());
        Check(error.Status == Status.InvalidInput && error.Table == "weights" && error.Row == 1, error.Message);
        job.Set("weights", 1, "nominal_mg", 1000);
        Thrown<MasscalException>(() => job.Calibrate(new Dictionary<string, object> { ["metod"] = "ols" }));

        Result result = job.Calibrate(new Dictionary<string, object> { ["method"] = "wls" });
        job.Dispose();
        Thrown<ObjectDisposedException>(() => job.Calibrate());
        Check(result.Passed && result.Texts("names")[1] == "µ′", "names");
        Check(Math.Abs(result.Matrix("covariance_mg2")[1, 1] - 25e-6) < 1e-15, "covariance");
        Check(result.ToJson().Contains("\"passed\":true"), "JSON");

        var source = new CancellationTokenSource();
        Thrown<OperationCanceledException>(() =>
            result.MonteCarlo(1L << 50, 0, null, new Uses { action = _ => source.Cancel() }, source.Token));
        Thrown<AggregateException>(() =>
            result.MonteCarlo(1L << 50, 0, null, new Uses { action = _ => { throw new FormatException(); } }));

        var required = new Dictionary<string, object> { ["required"] = new[,] { { 0, 1, -1 } } };
        double[,] scheme = Result.DesignScheme(new double[] { 2, 1, 1 }, 2, required).Matrix("scheme");
        Check(scheme.GetLength(0) == 2 && 2 * scheme[0, 0] + scheme[0, 1] + scheme[0, 2] == 0, "scheme");

        // The mean of n comparisons has U = 0.02 mg / √n, so a target of 0.009 mg needs five.
        Job set = Job.FromJson(@"{""format"": ""masscal-job/1"",
            ""weights"": [{""name"": ""A"", ""nominal_mg"": 1, ""role"": ""reference"", ""correction_mg"": 0, ""u_correction_mg"": 0},
                          {""name"": ""B"", ""nominal_mg"": 1, ""target_u_mg"": 0.009}],
            ""balances"": [{""name"": ""fine"", ""accepted_deviation_mg"": 0.01}]}");
        Check(set.Plan().Matrix("scheme").GetLength(0) == 5, "plan");
        Console.WriteLine("done");
    }
}
