function dwpt_serve()
% Answer each request of matlab_file.py: call the user's function on every draw.
% It ends after a minute without one, so that it never outlives a killed job for long.
exchange = getenv('DWPT_EXCHANGE');
request = fullfile(exchange, 'request.mat');
outputs = strsplit(getenv('DWPT_OUTPUTS'));
parts = 3;  % the outputs that hold the design: F, w and rho, or one struct
if numel(outputs) < 3 && ~any(ismember(outputs, {'varargout', ''})), parts = 1; end
count = parts + (numel(outputs) > parts);  % with the report, if it has one
asks_again = stand_in(exchange, outputs, parts);
cd(getenv('DWPT_FOLDER'));  % a start-up file may have left it; here the named file comes first
scheme = str2func(getenv('DWPT_FUNCTION'));
first_path = strsplit(path, pathsep);
idle = tic;
while toc(idle) < 60
    handle = fopen(request);
    if handle < 0
        pause('on'); pause(0.002);
        continue
    end
    fclose(handle);
    pause('off');  % the user's would wait for a key
    given = load(request);
    delete(request);
    system = decoded(given.system);
    options = {decoded(given.options)};
    link_names = regexp(decoded(given.link_names), '\w+', 'match');
    designs = cell(size(given.g, 1), 4);  % the design, the report, the seconds, and any error
    for draw = 1:size(given.g, 1)
        for link = 1:numel(link_names)
            values = given.links{link};  % a draw is a number, a column or a matrix
            system.(link_names{link}) = reshape(values(draw, :), size(values, 2), []);
        end
        inputs = {given.g(draw, :).', given.h_p(draw, :).', given.h_s(draw, :).', system};
        if given.has_options, inputs = [inputs, options]; end
        if ~isempty(given.seeds), seed_generators(given.seeds(draw)); end
        try
            began = tic;
            answers = called(scheme, inputs, count, parts, asks_again);
            designs(draw, 1:2) = {design_of(answers(1:parts)), savable(answers{end})};
            designs{draw, 3} = toc(began);
        catch problem
            place = sprintf(' (in %s, line %d)', problem.stack(1).name, problem.stack(1).line);
            designs{draw, 4} = unicode2native([problem.message, place], 'UTF-8');
        end
    end
    added = setdiff(strsplit(path, pathsep), first_path);  % by the user's function
    is_toolbox = strncmp(added, matlabroot, numel(matlabroot)) & ~cellfun(@isempty, regexpi(added, 'octave|matlab'));
    added = unicode2native(strjoin([{pwd}, added(~is_toolbox)], pathsep), 'UTF-8');
    save(fullfile(exchange, 'designs.mat'), 'designs', 'added', '-v6');
    fclose(fopen(fullfile(exchange, 'answered'), 'w'));
    idle = tic;
end
end

function seed_generators(seed)
% In Octave each distribution has a generator of its own, which must not repeat another's.
if exist('OCTAVE_VERSION', 'builtin')
    generators = {@rand, @randn, @rande, @randg, @randp};
    for number = 1:numel(generators)
        generators{number}('state', [seed, number]);
    end
else
    rng(seed, 'twister');
end
end

function answers = called(scheme, inputs, count, parts, asks_again)
% The first `count` outputs of the scheme: the `parts` of its design, and its report. An outage need
% not set w and rho, and no draw need set the report. Without stand-ins for them that is an error,
% so fewer outputs are asked for, with the same random numbers.
if asks_again, generator = rng; end
answers = cell(1, parts + 1);
try
    [answers{1:count}] = scheme(inputs{:});
catch problem
    if ~asks_again, rethrow(problem); end
    rng(generator);
    if count > parts
        answers = called(scheme, inputs, parts, parts, asks_again);
    elseif parts == 1 || ~isempty(scheme(inputs{:}))
        rethrow(problem);
    end
end
end

function design = design_of(parts)
% A struct of variables, from {F, w, rho} or from {such a struct}. It is empty in an outage.
design = parts{1};
if isempty(design)
    design = [];
elseif numel(parts) == 3
    design = cell2struct(cellfun(@(part) full(double(part)), parts, 'UniformOutput', false), {'F', 'w', 'rho'}, 2);
elseif isstruct(design) && isscalar(design)
    design = savable(design);
else
    error('dwpt:design', 'a scheme returns [F, w, rho], or a struct of variables, or [] for an outage');
end
end

function value = savable(value)
% A struct, with text in place of whatever a MAT file may not hold, such as a function handle.
if isstruct(value) && isscalar(value)
    value = structfun(@savable, value, 'UniformOutput', false);
elseif isnumeric(value) || islogical(value)
    value = full(double(value));
else
    value = 'no number';
end
end

function lacks_one = stand_in(folder, outputs, parts)
% Write functions in place of those that wait for a terminal. Octave takes an output that is not
% set for a function, so each gets one. That of w or rho is empty if F is, and that of the report
% is always empty. Returns whether any output is left without.
bodies = struct('keyboard', '', 'input', 'error(''input: a job has no terminal'');');
for place = 2:numel(outputs)
    name = outputs{place};
    if exist('OCTAVE_VERSION', 'builtin') && ~exist(name)
        test = sprintf('evalin("caller", "exist(''%s'', ''var'') && isempty(%s)")', outputs{[1, 1]});
        bodies.(name) = sprintf('if ~%s, error("%s is not set"); end', test, name);
        if place > parts, bodies.(name) = ''; end
    end
end
lacks_one = ~all(isfield(bodies, outputs(2:end)));
for name = fieldnames(bodies).'
    file = fopen(fullfile(folder, [name{1}, '.m']), 'w');
    fprintf(file, 'function out = %s(varargin)\nout = []; %s\nend\n', name{1}, bodies.(name{1}));
    fclose(file);
end
before = warning('off', 'all'); addpath(folder, '-end'); warning(before);
end

function value = decoded(value)
% Text travels as its bytes in UTF-8.
if isa(value, 'uint8')
    value = native2unicode(value(:).', 'UTF-8');
    if isempty(value), value = ''; end
elseif iscell(value)
    value = cellfun(@decoded, value, 'UniformOutput', false);
elseif isstruct(value)
    value = structfun(@decoded, value, 'UniformOutput', false);
end
end
