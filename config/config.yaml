config_version: 1        # the layout of these files; leave as it is
data_dir: data/raw       # raw files, in any subfolders; they are recognised by their contents
require_real_data: false # true: a missing input is an error, and no sample is simulated in its place
seed: 2016               # every random draw derives from this
studies: null            # a list, to run only some; null runs all
