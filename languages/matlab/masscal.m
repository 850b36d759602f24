% MASSCAL  Calibrates sets of weights. Build it once from masscal_mex.c, as that file explains.
%
%   result = masscal('calibrate', job, options)
%   result = masscal('aerostatic', job, options)
%   trials = masscal('monte_carlo', job, count, seed, options, calibration_options)
%   result = masscal('plan', job, options)
%   result = masscal('scheme_design', nominal_g, weighings, options)
%   result = masscal('info')
%
% A job is text in the format masscal-job/1, or a struct with a field for each table. A table is a
% struct array, or a cell array of structs, with one element for each row. An empty value leaves a
% cell empty. A load is text such as '500g + 200g', or a cell array of names. The field 'settings'
% is one struct, which holds a struct for each section.
%
% The options are a struct, and may be left out. A result is a struct of matrices and of cell arrays
% of text. The dot in a field's name becomes an underscore: tests.kind is result.tests_kind.
% Positions in a result and in a message count from 0.
%
% docs/embedding.md lists the tables, columns, options and fields.
function result = masscal(varargin)
  result = masscal_mex(varargin{:});
end
