% Writes the files in this folder: octave make.m
save_header_format_string("# Created by Octave");
v.a_rows = ['ab'; 'cd'];
v.text = "héllo “x”";
v.decoy = sprintf('a\n# name: A\n# type: scalar\n5');
v.no_text = '';
v.mixed = {v.a_rows, 7};
v.by_columns = eye(3)(:, [2 3 1]);
v.by_rows = eye(3)([2 3 1], :);
v.range = 0:0.1:0.3;
v.falling = 3:-1:1;
v.diagonal = 2i * eye(2, 3);
v.yes = true;
v.mask = [true false true; false false true];
v.sparse_mask = sparse(v.mask);
v.sparse_false = sparse(false(2));
v.sparse_complex = sparse([1i 0; 2 3]);
v.integers = int8([1 2; 3 -4]);
v.singles = single([1.5 2]);
v.missing = [1i NA; Inf 2];
v.pages = reshape(1:8, 2, 2, 2);
v.empty = zeros(0, 3);
v.found = find([0 1 1]);
v.grid = {1, 2, 3; 4, 5, 6};
v.structs = struct('a', v.grid);
v.object = inline('x + 1');
v.z = 9;
save -v6 v6.mat -struct v
save -v7 v7.mat -struct v
k = 2;
v.handle = @(x) k * x;
save -text text.mat -struct v
