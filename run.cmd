@echo off
rem The same as ./run, for Windows. It only finds a Python for installer\run.py.
setlocal
set "checks=import sys; sys.exit(sys.version_info < (3, 8))"
set "own=%~dp0.venv"
if defined RETOUCH_VENV set "own=%RETOUCH_VENV%"
set starter="%own%\Scripts\python.exe"
if exist %starter% goto start
set starter="%PYTHON%"
if defined PYTHON goto start
set starter=py -3
%starter% -c "%checks%" >nul 2>nul
if %errorlevel% == 0 goto start
set starter=python
%starter% -c "%checks%" >nul 2>nul
if %errorlevel% == 0 goto start
echo Retouch needs Python 3.11 to 3.14. Install it from python.org, or point PYTHON at it. 1>&2
exit /b 1

:start
%starter% -I -S "%~dp0installer\run.py" %*
exit /b %errorlevel%
