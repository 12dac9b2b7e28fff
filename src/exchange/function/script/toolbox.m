% Functions of MATLAB's toolboxes that models of multipliers often use, and Octave lacks.

function r = de2bi(d, varargin)
  d = double(d(:));
  n = varargin(cellfun(@isnumeric, varargin));
  if numel(n) > 1 && n{2} ~= 2, error('de2bi: only base 2 is at hand'); end
  least = max(1, floor(log2(max(d))) + 1);
  if isempty(n) || isempty(n{1}), n = {least}; end
  if any(d < 0) || n{1} < least, error('de2bi: the number does not fit'); end
  r = mod(floor(d ./ 2 .^ (0:double(n{1}) - 1)), 2);
  if any(strcmp(varargin, 'left-msb')), r = fliplr(r); end
end

function r = bi2de(b, varargin)
  if any(cellfun(@(x) isnumeric(x) && x ~= 2, varargin)), error('bi2de: only base 2 is at hand'); end
  if any(strcmp(varargin, 'left-msb')), b = fliplr(b); end
  r = double(b) * 2 .^ (0:columns(b) - 1)';
end

function r = bitsll(x, k)
  if isinteger(x), r = bitshift(x, k); else r = x .* 2 .^ double(k); end
end

function r = bitsra(x, k)
  if isinteger(x), r = bitshift(x, -double(k)); else r = x ./ 2 .^ double(k); end
end

function r = bitsrl(x, k)
  if any(x < 0), error('bitsrl: a negative number'); end
  r = bitshift(x, -double(k));
end

function r = dec2bin(d, n)
  % Octave pads a negative number with zeros, where MATLAB extends its sign.
  d = floor(double(d(:)));
  if any(abs(d) > flintmax), error('dec2bin: the number has over 53 bits'); end
  [~, bits] = log2(max([d; 1]));
  if any(d < 0)
    [~, negative] = log2(-min(d) - 1);
    bits = max([bits, 8, 2 ^ nextpow2(negative + 1)]);
  end
  if nargin > 1, bits = max(bits, double(n)); end
  r = char('0' + mod(floor(d ./ 2 .^ (bits - 1:-1:0)), 2));
end
