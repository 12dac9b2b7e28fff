% Functions on integer types, as MATLAB's reference pages define them. Octave's take no assumed
% type, overlook the sign bit, wrap long shifts around, and round where MATLAB cuts off.

function r = idivide(a, b, mode)
  if nargin < 3, mode = 'fix'; end
  type = class(a(1) * b(1));
  if any(abs(double([a(:); b(:)])) > flintmax), error('idivide: a number has over 53 bits'); end
  r = cast(feval(mode, double(a) ./ double(b)), type);
end

function r = bitshift(a, k, type)
  if nargin > 2, r = cast(bitshift(dspbench_as(a, type), k), class(a)); return; end
  % Two steps, each shorter than the type.
  most = 4 * sizeof(a) / max(numel(a), 1);
  k = max(min(double(k), 2 * most), -2 * most);
  if all(abs(k) < most)
    r = builtin('bitshift', a, k);
  else
    r = builtin('bitshift', builtin('bitshift', a, fix(k / 2)), k - fix(k / 2));
  end
end

function r = bitget(a, n, type)
  if nargin > 2, r = cast(bitget(dspbench_as(a, type), n), class(a)); return; end
  if any(n < 1 | n > 8 * sizeof(a) / max(numel(a), 1)), error('bitget: there is no such bit'); end
  if isinteger(a)
    r = builtin('bitand', builtin('bitshift', a, 1 - double(n)), 1);
  elseif any(a < 0)
    error('bitget: a negative number needs a signed type');
  else
    r = mod(floor(a ./ 2 .^ (double(n) - 1)), 2);
  end
end

function r = bitset(a, n, varargin)
  types = varargin(cellfun(@ischar, varargin));
  values = [varargin(~cellfun(@ischar, varargin)), {1}];
  if ~isempty(types), r = cast(bitset(dspbench_as(a, types{1}), n, values{1}), class(a)); return; end
  r = bitxor(a, bitshift(cast(bitget(a, n) ~= (values{1} ~= 0), class(a)), double(n) - 1));
end

function r = bitcmp(a, type)
  if nargin > 1, r = cast(bitcmp(dspbench_as(a, type)), class(a)); return; end
  if ~isinteger(a), error('bitcmp: the complement of a double needs a type'); end
  if intmin(class(a)) < 0, r = -1 - a; else r = intmax(class(a)) - a; end
end

function r = bitand(a, b, type)
  if nargin < 3, r = builtin('bitand', a, b); else r = dspbench_typed('bitand', a, b, type); end
end

function r = bitor(a, b, type)
  if nargin < 3, r = builtin('bitor', a, b); else r = dspbench_typed('bitor', a, b, type); end
end

function r = bitxor(a, b, type)
  if nargin < 3, r = builtin('bitxor', a, b); else r = dspbench_typed('bitxor', a, b, type); end
end

function r = dspbench_typed(name, a, b, type)
  r = cast(builtin(name, dspbench_as(a, type), dspbench_as(b, type)), class(a(1) * b(1)));
end

function r = dspbench_as(a, type)
  r = cast(a, type);
  if any(r ~= a), error('a number does not fit the assumed type %s', type); end
end
