# The hot loop of the numerics. The build's root, reduce/exact/kernel, adds this folder.
