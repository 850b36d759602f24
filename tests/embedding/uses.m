% What the MATLAB example leaves out: rows in cells, sections, matrices and errors.
job.weights = {struct('name', 'A', 'nominal_mg', 2000, 'role', 'reference', ...
                      'correction_mg', 0.5, 'u_correction_mg', 0.003), ...
               struct('name', 'B', 'nominal_mg', 1000), struct('name', 'µ', 'nominal_mg', 1000)};
job.comparisons = struct('plus', {{'B', 'µ'}, 'B'}, 'minus', {'A', 'µ'}, ...
                         'difference_mg', {0.1, 0.2}, 'u_difference_mg', 0.004);
job.settings.model.adjustment_term = false;
result = masscal('calibrate', job, struct('method', 'wls'));
assert(result.corrections_mg, [0.5; 0.4; 0.2], 1e-12);
assert(result.names, {'A'; 'B'; 'µ'});
assert(result.design(1:2, :), [-1 1 1; 0 1 -1]);

design = masscal('scheme_design', [2 1 1], 2, struct('required', [0 1 -1]));
assert(design.scheme * [2; 1; 1], [0; 0]);

% The mean of n comparisons has U = 0.02 mg / sqrt(n), so a target of 0.009 mg needs five.
pair.weights = {job.weights{1}, struct('name', 'B', 'nominal_mg', 2000, 'target_u_mg', 0.009)};
pair.weights{1}.u_correction_mg = 0;
pair.balances = struct('name', 'fine', 'accepted_deviation_mg', 0.01);
plan = masscal('plan', pair, struct('threads', 1));
assert(plan.scheme, repmat([-1 1], 5, 1));

function refused(words, varargin)
  try
    masscal(varargin{:});
  catch fault
    assert(fault.identifier, 'masscal:invalidInput');
    assert(~isempty(strfind(fault.message, words)), fault.message);
    return
  end
  error('nothing was refused');
end

refused('the command');
refused('no command', 'calibrate');
refused('not valid JSON', 'calibrate', '{');
refused('no option ''metod''', 'calibrate', job, struct('metod', 'ols'));
refused('whole number', 'monte_carlo', job, 10.5, 0);
refused('one struct for each row', 'calibrate', struct('weights', 1));
job.comparisons(2).difference_mg = single(0.2);
refused('not of type single', 'calibrate', job);
job.comparisons(2).difference_mg = NaN;
refused('comparisons[1]', 'calibrate', job);
disp('done');
