% Runs one function of a user's file on batches of pairs: see interpreter.rs.
crash_dumps_octave_core(false);
warning('off', 'all');
addpath(fileparts(mfilename('fullpath')));
multiply = [];
while true
  count = sscanf(char(fread(stdin, [1, 21])), '%f');
  if isempty(count), break; end
  pairs = sscanf(char(fread(stdin, [1, 42 * count])), '%f', [2, count]);
  doing = 'cannot be loaded';
  try
    if isempty(multiply)
      try, multiply = dspbench_closed(); catch, multiply = dspbench_open(); end
    end
    words = cell(1, count);
    for place = 1:count
      doing = pairs(:, place);
      result = multiply(pairs(1, place), pairs(2, place));
      if ~isscalar(result) || ischar(result) || ~(isnumeric(result) || islogical(result))
        words{place} = sprintf(' %s[%d]', class(result), numel(result));
      elseif isinteger(result)
        words{place} = [' ', strtrim(disp(result))];
      elseif result == round(result)
        words{place} = sprintf(' %.0f', result);
      else
        words{place} = sprintf(' %.17g', result);
      end
    end
    answer = ['ok', words{:}];
  catch failure
    if isnumeric(doing), doing = sprintf('fails on %d and %d', doing); end
    % The user's lines are one further down in our copy.
    own = failure.stack(~cellfun(@isempty, regexp({failure.stack.file}, 'dspbench_(closed|open)')));
    line = str2double(regexp(failure.message, '(?<=near line )\d+(?= of file \S*dspbench_)', 'match'));
    line = [line, own.line, 1](1) - 1;
    cause = regexprep(failure.message, {'near line \d+ of file \S*dspbench_\w+.m', '\s+'}, {'', ' '});
    answer = sprintf('failed %d %s: %s', max(line, 0), doing, cause);
  end
  printf('\ndspbench: %s\n', answer);
  fflush(stdout);
end
