name: fanfold
requiredVersions:
  azd: ">= 1.23.12"
services:
  app:
    project: .
    host: function
    language: js
    # The hook lays out the finished app here, with Linux's DuckDB binary, so Azure builds nothing.
    dist: .cache/app
    remoteBuild: false
    hooks:
      prepackage:
        posix: { shell: sh, run: npm run package }
        windows: { shell: pwsh, run: npm run package }
