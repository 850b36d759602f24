// masscal for C#. Add this file to your project, and put masscal.dll beside your program.
// Tables, columns, options and fields have the names that docs/embedding.md lists.
using System;
using System.Collections.Generic;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Threading;
using Options = System.Collections.Generic.IReadOnlyDictionary<string, object>;

namespace Masscal
{
    /// <summary>Why a call failed. The values are those of masscal.h.</summary>
    public enum Status { Ok, InvalidInput, RankDeficient, NoConvergence, Cancelled, OutOfMemory, InternalError }

    /// <summary>The input was refused, or there is no answer. The message says why.</summary>
    public sealed class MasscalException : Exception
    {
        internal MasscalException(Status status, string message, string table, long row) : base(message)
        {
            Status = status;
            Table = table;
            Row = row;
        }

        public Status Status { get; }
        /// <summary>The table of the job that the error is about, or "".</summary>
        public string Table { get; }
        /// <summary>The row of that table, counted from 0, or -1.</summary>
        public long Row { get; }
    }

    /// <summary>The weights, the measurements and the settings of one calibration.</summary>
    public sealed class Job : IDisposable
    {
        readonly Native.JobHandle handle;

        /// <summary>An empty job, to be filled with Set.</summary>
        public Job() { handle = Native.Make<Native.JobHandle>(Native.masscal_job_new); }

        Job(Native.JobHandle made) { handle = made; }

        /// <summary>A job from text in the format masscal-job/1.</summary>
        public static Job FromJson(string json) => new Job(Native.Make(
            (out Native.JobHandle job, Native.ErrorHandle error) =>
                Native.masscal_job_from_json(Native.Utf8(json), out job, error)));

        /// <summary>Sets one cell. Writing to the row after the last adds a row.</summary>
        public void Set(string table, long row, string column, double value) => Native.Call(error =>
            Native.masscal_job_set_number(handle, Native.Utf8(table), row, Native.Utf8(column), value, error));

        /// <summary>Sets one cell to a name, a choice, a date, or a load such as "500g + 200g".</summary>
        public void Set(string table, long row, string column, string text) => Native.Call(error =>
            Native.masscal_job_set_text(handle, Native.Utf8(table), row, Native.Utf8(column), Native.Utf8(text), error));

        /// <summary>The corrections, their covariance and the verdicts. Check Passed and show the "warnings".</summary>
        public Result Calibrate(Options options = null) => Result.Of(options,
            (Native.OptionsHandle chosen, out Native.ResultHandle result, Native.ErrorHandle error) =>
                Native.masscal_calibrate(handle, chosen, out result, error));

        /// <summary>Masses and volumes from comparisons at several air densities.</summary>
        public Result Aerostatic(Options options = null) => Result.Of(options,
            (Native.OptionsHandle chosen, out Native.ResultHandle result, Native.ErrorHandle error) =>
                Native.masscal_aerostatic(handle, chosen, out result, error));

        /// <summary>The least work that meets the target of every weight. A cancelled search gives its best so far.</summary>
        public Result Plan(Options options = null,
            IProgress<double> progress = null, CancellationToken cancellation = default(CancellationToken)) =>
            Result.Of(options, progress, cancellation,
                (Native.OptionsHandle chosen, Native.MonitorHandle monitor, out Native.ResultHandle result, Native.ErrorHandle error) =>
                    Native.masscal_plan(handle, chosen, monitor, out result, error));

        public void Dispose() => handle.Dispose();
    }

    /// <summary>Named fields of numbers or of text. Any number of threads may read them.</summary>
    public sealed class Result : IDisposable
    {
        internal delegate Status Analysis(Native.OptionsHandle options, out Native.ResultHandle result, Native.ErrorHandle error);
        internal delegate Status LongAnalysis(Native.OptionsHandle options, Native.MonitorHandle monitor, out Native.ResultHandle result, Native.ErrorHandle error);
        delegate Status TextSource(long capacity, byte[] text, out long length, Native.ErrorHandle error);

        readonly Native.ResultHandle handle;

        Result(Native.ResultHandle made) { handle = made; }

        /// <summary>The version of the library, its vector kernel and its number of threads.</summary>
        public static Result Info() => new Result(Native.Make<Native.ResultHandle>(Native.masscal_info));

        /// <summary>The scheme of least loss for these nominal masses. A cancelled search gives its best so far.</summary>
        public static Result DesignScheme(double[] nominalGrams, long weighings, Options options = null,
            IProgress<double> progress = null, CancellationToken cancellation = default(CancellationToken)) =>
            Of(options, progress, cancellation,
                (Native.OptionsHandle chosen, Native.MonitorHandle monitor, out Native.ResultHandle result, Native.ErrorHandle error) =>
                    Native.masscal_scheme_design(nominalGrams.Length, nominalGrams, weighings, chosen, monitor, out result, error));

        /// <summary>Checks this result by Monte Carlo. The progress goes from 0 to 1.</summary>
        public Result MonteCarlo(long trials, ulong seed, Options options = null,
            IProgress<double> progress = null, CancellationToken cancellation = default(CancellationToken)) =>
            Of(options, progress, cancellation,
                (Native.OptionsHandle chosen, Native.MonitorHandle monitor, out Native.ResultHandle result, Native.ErrorHandle error) =>
                    Native.masscal_monte_carlo(handle, trials, seed, chosen, monitor, out result, error));

        /// <summary>The names of all fields.</summary>
        public string[] Fields => Texts("fields");

        /// <summary>Whether no check failed.</summary>
        public bool Passed => Numbers("passed")[0] != 0;

        /// <summary>The numbers of a field, row after row. NaN is a figure that does not exist.</summary>
        public double[] Numbers(string field)
        {
            long[] shape = Shape(field);
            var values = new double[shape[0] * shape[1]];
            Native.Call(error => Native.masscal_result_numbers(handle, Native.Utf8(field), values.Length, values, error));
            return values;
        }

        public double[,] Matrix(string field)
        {
            long[] shape = Shape(field);
            var matrix = new double[shape[0], shape[1]];
            Buffer.BlockCopy(Numbers(field), 0, matrix, 0, Buffer.ByteLength(matrix));
            return matrix;
        }

        public string[] Texts(string field)
        {
            var texts = new string[Shape(field)[0]];
            for (long row = 0; row < texts.Length; ++row)
            {
                texts[row] = Read((long capacity, byte[] text, out long length, Native.ErrorHandle error) =>
                    Native.masscal_result_text(handle, Native.Utf8(field), row, capacity, text, out length, error));
            }
            return texts;
        }

        /// <summary>Every field as one JSON object.</summary>
        public string ToJson() => Read((long capacity, byte[] text, out long length, Native.ErrorHandle error) =>
            Native.masscal_result_json(handle, capacity, text, out length, error));

        public void Dispose() => handle.Dispose();

        long[] Shape(string field)
        {
            var shape = new long[2];
            Native.Call(error => Native.masscal_result_shape(handle, Native.Utf8(field), out shape[0], out shape[1], error));
            return shape;
        }

        static string Read(TextSource source)
        {
            long length = 0;
            Native.Call(error => source(0, null, out length, error));
            var text = new byte[length + 1];
            Native.Call(error => source(text.Length, text, out length, error));
            return Encoding.UTF8.GetString(text, 0, (int)length);
        }

        internal static Result Of(Options options, Analysis analysis)
        {
            using (var chosen = Native.Make<Native.OptionsHandle>(Native.masscal_options_new))
            {
                foreach (var option in options ?? new Dictionary<string, object>())
                {
                    Native.Call(error => Native.SetOption(chosen, Native.Utf8(option.Key), option.Value, error));
                }
                return new Result(Native.Make((out Native.ResultHandle result, Native.ErrorHandle error) =>
                    analysis(chosen, out result, error)));
            }
        }

        internal static Result Of(Options options, IProgress<double> progress, CancellationToken cancellation, LongAnalysis analysis)
        {
            // An exception must not pass through the library, so it stops the run and is thrown afterwards.
            Exception failure = null;
            Native.Progress report = (done, total, context) =>
            {
                try { progress?.Report(total > 0 ? (double)done / total : 0); }
                catch (Exception thrown) { failure = thrown; }
                return failure != null || cancellation.IsCancellationRequested ? 1 : 0;
            };
            try
            {
                using (var monitor = Native.Make((out Native.MonitorHandle made, Native.ErrorHandle error) =>
                    Native.masscal_monitor_new(report, IntPtr.Zero, out made, error)))
                {
                    Result found = Of(options, (Native.OptionsHandle chosen, out Native.ResultHandle result, Native.ErrorHandle error) =>
                        analysis(chosen, monitor, out result, error));
                    if (failure == null) return found;
                    found.Dispose();
                }
            }
            catch (MasscalException stopped) when (stopped.Status == Status.Cancelled) { }
            finally { GC.KeepAlive(report); }
            throw failure != null ? new AggregateException(failure) : (Exception)new OperationCanceledException(cancellation);
        }
    }

    // The functions of masscal.h that the classes above use.
    static class Native
    {
        const string Library = "masscal";
        const CallingConvention C = CallingConvention.Cdecl;

        internal abstract class Handle : SafeHandle
        {
            readonly Action<IntPtr> free;
            protected Handle(Action<IntPtr> free) : base(IntPtr.Zero, true) { this.free = free; }
            public override bool IsInvalid => handle == IntPtr.Zero;
            protected override bool ReleaseHandle() { free(handle); return true; }
        }

        internal sealed class ErrorHandle : Handle { public ErrorHandle() : base(masscal_error_free) { } }
        internal sealed class JobHandle : Handle { public JobHandle() : base(masscal_job_free) { } }
        internal sealed class MonitorHandle : Handle { public MonitorHandle() : base(masscal_monitor_free) { } }
        internal sealed class OptionsHandle : Handle { public OptionsHandle() : base(masscal_options_free) { } }
        internal sealed class ResultHandle : Handle { public ResultHandle() : base(masscal_result_free) { } }

        [UnmanagedFunctionPointer(C)]
        internal delegate int Progress(ulong done, ulong total, IntPtr context);
        internal delegate Status Maker<T>(out T made, ErrorHandle error);

        internal static void Call(Func<ErrorHandle, Status> call)
        {
            using (ErrorHandle error = masscal_error_new())
            {
                Status status = call(error);
                if (status != Status.Ok)
                {
                    throw new MasscalException(status, Text(masscal_error_message(error)),
                        Text(masscal_error_table(error)), masscal_error_row(error));
                }
            }
        }

        internal static T Make<T>(Maker<T> make)
        {
            T made = default(T);
            Call(error => make(out made, error));
            return made;
        }

        internal static byte[] Utf8(string text)
        {
            if (text == null || text.IndexOf('\0') >= 0) throw new ArgumentException("A text is null, or holds a zero character.");
            return Encoding.UTF8.GetBytes(text + '\0');
        }

        static string Text(IntPtr utf8)
        {
            var bytes = new List<byte>();
            for (byte next; (next = Marshal.ReadByte(utf8, bytes.Count)) != 0;) bytes.Add(next);
            return Encoding.UTF8.GetString(bytes.ToArray());
        }

        // A value is text, a number, true or false, or an array of one or two dimensions.
        internal static Status SetOption(OptionsHandle options, byte[] name, object value, ErrorHandle error)
        {
            if (value == null) return Status.Ok;
            if (value is string) return masscal_options_set_text(options, name, Utf8((string)value), error);
            var array = value as Array ?? new[] { value };
            if (array.Rank > 2) throw new ArgumentException("An option has at most two dimensions.");
            var numbers = new List<double>();
            foreach (object number in array) numbers.Add(Convert.ToDouble(number, CultureInfo.InvariantCulture));
            long columns = array.Rank == 2 ? array.GetLength(1) : 1;
            return masscal_options_set_array(options, name, array.GetLength(0), columns, numbers.ToArray(), error);
        }

        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_info(out ResultHandle result, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern ErrorHandle masscal_error_new();
        [DllImport(Library, CallingConvention = C)]
        internal static extern void masscal_error_free(IntPtr error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern IntPtr masscal_error_message(ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern IntPtr masscal_error_table(ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern long masscal_error_row(ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_options_new(out OptionsHandle options, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void masscal_options_free(IntPtr options);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_options_set_text(OptionsHandle options, byte[] name, byte[] text, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_options_set_array(OptionsHandle options, byte[] name, long rows, long columns, double[] values, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void masscal_result_free(IntPtr result);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_result_shape(ResultHandle result, byte[] field, out long rows, out long columns, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_result_numbers(ResultHandle result, byte[] field, long count, [Out] double[] values, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_result_text(ResultHandle result, byte[] field, long row, long capacity, [Out] byte[] text, out long length, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_result_json(ResultHandle result, long capacity, [Out] byte[] text, out long length, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_monitor_new(Progress progress, IntPtr context, out MonitorHandle monitor, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void masscal_monitor_free(IntPtr monitor);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_job_new(out JobHandle job, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_job_from_json(byte[] json, out JobHandle job, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern void masscal_job_free(IntPtr job);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_job_set_number(JobHandle job, byte[] table, long row, byte[] column, double value, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_job_set_text(JobHandle job, byte[] table, long row, byte[] column, byte[] text, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_calibrate(JobHandle job, OptionsHandle options, out ResultHandle result, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_aerostatic(JobHandle job, OptionsHandle options, out ResultHandle result, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_monte_carlo(ResultHandle source, long trials, ulong seed, OptionsHandle options, MonitorHandle monitor, out ResultHandle result, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_plan(JobHandle job, OptionsHandle options, MonitorHandle monitor, out ResultHandle result, ErrorHandle error);
        [DllImport(Library, CallingConvention = C)]
        internal static extern Status masscal_scheme_design(long weights, double[] nominal_g, long weighings, OptionsHandle options, MonitorHandle monitor, out ResultHandle result, ErrorHandle error);
    }
}
