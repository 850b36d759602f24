% Calibrates the kilogram, and checks the result by Monte Carlo. masscal.m and the built
% masscal_mex must be on the path.
job = fileread(fullfile(fileparts(mfilename('fullpath')), '..', 'kilogram.json'));

result = masscal('calibrate', job);
for at = 1:numel(result.names)
  fprintf('%-6s%25.17g mg   U = %.17g mg\n', result.names{at}, result.corrections_mg(at), ...
          result.expanded_u_mg(at));
end
fprintf('\n');
doubts = [result.tests_message(result.tests_passed == 0); result.warnings];
fprintf('%s\n', doubts{:});

trials = masscal('monte_carlo', job, 100000, 0, struct('threads', 2));
fprintf('\nMonte Carlo\n');
for at = 1:numel(trials.names)
  fprintf('%-6s%25.17g mg   u = %.17g mg\n', trials.names{at}, trials.mean(at), trials.u(at));
end
fprintf('\n');

% A job can also be a struct. This one compares one weight with a reference.
small.weights = struct('name', {'A', 'B'}, 'nominal_mg', 1000, 'role', {'reference', []}, ...
                       'correction_mg', {0.5, []}, 'u_correction_mg', {0.003, []});
small.comparisons = struct('plus', 'B', 'minus', 'A', 'difference_mg', 0.25, ...
                           'u_difference_mg', 0.004);
small.settings.coverage = 0.95;
result = masscal('calibrate', small);
fprintf('B has %.3f mg, with u = %.3f mg\n', result.corrections_mg(2), result.u_mg(2));
