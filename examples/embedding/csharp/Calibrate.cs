// Calibrates the kilogram, and checks the result by Monte Carlo. With Mono:
//
//     mcs Calibrate.cs Masscal.cs && mono Calibrate.exe ../kilogram.json
using System;
using System.Collections.Generic;
using System.IO;
using Masscal;
using static System.FormattableString;

static class Calibrate
{
    static int Main(string[] arguments)
    {
        try
        {
            using (Job job = Job.FromJson(File.ReadAllText(arguments[0])))
            using (Result result = job.Calibrate())
            {
                Print(result, "corrections_mg", "U", "expanded_u_mg");
                string[] messages = result.Texts("tests.message");
                double[] passed = result.Numbers("tests.passed");
                for (int test = 0; test < messages.Length; ++test)
                {
                    if (passed[test] == 0) Console.WriteLine(messages[test]);
                }
                Array.ForEach(result.Texts("warnings"), Console.WriteLine);

                var options = new Dictionary<string, object> { ["threads"] = 2 };
                using (Result trials = result.MonteCarlo(100000, 0, options))
                {
                    Console.WriteLine("\nMonte Carlo");
                    Print(trials, "mean", "u", "u");
                }
            }
            return 0;
        }
        catch (MasscalException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
    }

    static void Print(Result result, string valueField, string symbol, string uncertaintyField)
    {
        string[] names = result.Texts("names");
        double[] values = result.Numbers(valueField), uncertainties = result.Numbers(uncertaintyField);
        for (int at = 0; at < names.Length; ++at)
        {
            Console.WriteLine(Invariant($"{names[at],-6}{values[at],25:G17} mg   {symbol} = {uncertainties[at]:G17} mg"));
        }
        Console.WriteLine();
    }
}
